# Builds and checks the files of a release. It publishes nothing.
name: Wheels

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { platform: linux-x86_64, runner: ubuntu-24.04, target: x86_64 }
          - { platform: linux-aarch64, runner: ubuntu-24.04-arm, target: aarch64 }
          - { platform: macos-x86_64, runner: macos-15-intel, target: x86_64 }
          - { platform: macos-arm64, runner: macos-15, target: aarch64 }
          - { platform: windows-x64, runner: windows-2025, target: x64 }
    name: ${{ matrix.platform }}
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          args: --release --out dist
          manylinux: "2014"
          rust-toolchain: stable
      - name: Decode every frozen archive and round-trip a genome, with the oldest Python
        run: |
          python -m pip install dist/*-abi3-*.whl
          python -I .ci/smoke.py > "${{ matrix.platform }}.digests"
      - uses: actions/setup-python@v6
        with:
          python-version: "3.x"
      - name: The same with the newest Python
        run: |
          python -m pip install dist/*-abi3-*.whl
          python -I .ci/smoke.py
      - name: A short benchmark
        run: python -m bench.short | tee -a "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v6
        with:
          name: wheel-${{ matrix.platform }}
          path: dist/*.whl
          if-no-files-found: error
      - uses: actions/upload-artifact@v6
        with:
          name: digests-${{ matrix.platform }}
          path: "*.digests"
          if-no-files-found: error

  same-bytes:
    name: Same archives on every platform
    needs: wheel
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/download-artifact@v7
        with:
          pattern: digests-*
          merge-multiple: true
      - run: diff --from-file=linux-x86_64.digests ./*.digests

  sdist:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Install the oldest Rust that is supported
        run: |
          version=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
          rustup toolchain install "$version" --profile minimal
          rustup default "$version"
      - run: pipx run build --sdist
      - name: Install from it, and check
        run: |
          python -m pip install dist/*.tar.gz
          python -I .ci/smoke.py
      - uses: actions/upload-artifact@v6
        with:
          name: sdist
          path: dist/*.tar.gz
          if-no-files-found: error
