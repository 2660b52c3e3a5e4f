name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  # Every test. They compare with Debian's builds of lit and LLVM.
  debian:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    container:
      image: node:20-bookworm
      # The tests of a full disk mount a tmpfs, and the debuggers trace a process. An init process reaps orphans.
      options: --init --cap-add=SYS_ADMIN --cap-add=SYS_PTRACE --security-opt apparmor=unconfined --shm-size=2g
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run

  # The tests that need no tool of Debian's, and desktop VS Code.
  system:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
          cache: npm
      - run: npm run setup
      - run: npm run build
      - run: npx vitest run --project core test/platform test/base/paths.test.ts test/text test/grammar
      - run: xvfb-run -a npm run test:desktop
        if: ${{ !cancelled() && runner.os == 'Linux' }}
      - run: npm run test:desktop
        if: ${{ !cancelled() && runner.os != 'Linux' }}
