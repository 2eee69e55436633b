#!/usr/bin/env bash
# Runs once, when Gradescope builds the image. Zip it with run_autograder, your class.yaml and any
# folder that it provides, and the linkproof-*.tgz that `npm pack` makes.
set -euo pipefail

apt-get update
apt-get install -y --no-install-recommends build-essential ca-certificates curl xz-utils

# The image's own Node may be older than 20.
node=v20.20.0
curl -fsSL "https://nodejs.org/dist/$node/node-$node-linux-x64.tar.xz" |
  tar -xJ -C /usr/local --strip-components=1
npm install --global /autograder/source/linkproof-*.tgz
