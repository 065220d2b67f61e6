name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  everything:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: |
            3.14
            3.11
      - run: .ci/run
        env:
          PYTHON: python3.11

  # What a new user does on each platform: install the wheel, decode audio, and run a study.
  wheel:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.13", "3.14"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - name: Build and install the wheel
        run: |
          python -m pip wheel --no-deps --wheel-dir dist .
          python -m pip install dist/*.whl pytest hypothesis
          cp -R tests "$RUNNER_TEMP"
      - name: Decode audio
        working-directory: ${{ runner.temp }}
        run: python -m pytest --import-mode=importlib tests/data/test_audio.py tests/data/test_recorders.py
      - name: Run a study on synthetic coughs
        working-directory: ${{ runner.temp }}
        run: |
          optiresp run odec --quick --out study
          test -s study/report.html
