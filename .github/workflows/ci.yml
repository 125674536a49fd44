name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    # Debian, because Ubuntu ships Chromium only as a snap.
    container: python:3.13-trixie
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - run: git config --global --add safe.directory "$PWD"
      - run: bash .ci/run

  macos:
    runs-on: macos-15
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - run: ./run check
      - run: ./run test -ra
      - run: ./run test-cpp

  newest-graph-tool:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    # gt-wsbm is written for graph-tool 3, but does not claim it until this job has passed.
    continue-on-error: true
    steps:
      - uses: actions/checkout@v6
      - run: ./run matrix conda-newest -- --numprocesses auto --dist loadfile tests
