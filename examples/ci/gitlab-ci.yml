# Save as .gitlab-ci.yml. The repository has a linkproof.yaml, a Makefile that builds
# the DUT, and linkproof among the devDependencies of its package.json.
default:
  image: node:22-bookworm
  before_script:
    - npm ci

judge:
  parallel: 2
  script:
    - make
    # The merged report gives the verdict, so only wrong usage (exit 2) stops a shard.
    - npx --no linkproof run --shard "$CI_NODE_INDEX/$CI_NODE_TOTAL" --out "shards/$CI_NODE_INDEX" || test $? -ne 2
  artifacts:
    paths: [shards]

report:
  needs: [judge]
  script:
    - npx --no linkproof merge shards/* --format junit
  artifacts:
    when: always
    paths: [linkproof-report]
    reports:
      junit: linkproof-report/junit.xml
