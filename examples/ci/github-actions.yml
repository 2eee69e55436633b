# Save as .github/workflows/conformance.yml. The repository has a linkproof.yaml, a Makefile
# that builds the DUT, and linkproof among the devDependencies of its package.json.
name: Conformance
on: [push, pull_request]
permissions:
  contents: read

jobs:
  judge:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm ci
      - run: make
      # The merged report gives the verdict, so only wrong usage (exit 2) stops a shard.
      - run: npx --no linkproof run --shard ${{ matrix.shard }}/2 --out shards/${{ matrix.shard }} || test $? -ne 2
      - uses: actions/upload-artifact@v4
        with:
          name: shard-${{ matrix.shard }}
          path: shards

  report:
    needs: judge
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm ci
      - uses: actions/download-artifact@v4
        with:
          pattern: shard-*
          merge-multiple: true
          path: shards
      - run: npx --no linkproof merge shards/* --format junit --format markdown
      - if: ${{ !cancelled() }}
        run: cat linkproof-report/summary.md >> "$GITHUB_STEP_SUMMARY"
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: linkproof-report
          path: linkproof-report
