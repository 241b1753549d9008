# Installs the student pack on each system, and builds from source there too.
name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  pack:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: make course
      - uses: actions/upload-artifact@v5
        with:
          name: pack
          path: _build/course

  test:
    needs: pack
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest, macos-15-intel, ubuntu-latest, ubuntu-24.04-arm]
        python: ["3.11", "3.x"]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - uses: actions/download-artifact@v6
        with:
          name: pack
          path: pack
      - name: Follow the pack's instructions
        working-directory: pack
        run: |
          pip install -r requirements.txt
          jupyter execute --inplace 00-setup.ipynb 01-tour.ipynb 06-estimating.ipynb 14-your-images.ipynb
          grep -q '"Ready' 00-setup.ipynb
      - name: Test the wheel's core
        run: |
          python -m tools.packaging.requirements unit > unit.txt
          pip install --only-binary :all: -r unit.txt
          pytest -n auto --dist loadfile tests/package
      - name: Build from source, which on Windows takes Zig
        run: |
          pip install --force-reinstall --no-deps .
          pytest -n auto tests/package/models/test_oracle.py
