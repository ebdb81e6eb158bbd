name: ci

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  CARGO_INCREMENTAL: "0"
  CARGO_PROFILE_DEV_DEBUG: "false"

defaults:
  run:
    shell: bash

jobs:
  every-check:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: .ci/run

  # Formats, lints and types do not depend on the system, so the others run only the tests.
  tests:
    strategy:
      fail-fast: false
      matrix:
        include:
          - os: macos-latest
          # These two files stop processes with signals that Windows lacks.
          - os: windows-latest
            skipped: --ignore python/tests/test_cluster.py --ignore python/tests/test_interrupts.py
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: cargo test --locked
      - run: python -m pip install --requirement python/requirements-test.txt .
      - run: python -m pytest --quiet python/tests ${{ matrix.skipped }}
