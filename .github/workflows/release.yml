# Builds the program, the wheel and the page. A tag such as v0.2.0 also gathers them in a draft release.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  program-and-wheel:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-22.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-latest, target: aarch64-apple-darwin }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: windows-latest, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.runner }}
    env:
      TARGET: ${{ matrix.target }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Build the program
        run: |
          cargo install --locked --path cli --root "bibcodec-$TARGET" --no-track
          cp README.md LICENSE-* "bibcodec-$TARGET"
          mkdir dist
          tar -czf "dist/bibcodec-$TARGET.tar.gz" "bibcodec-$TARGET"
      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          manylinux: "2014"
          args: --locked --release --manifest-path python/Cargo.toml --out dist
      - name: Test the wheel, and hold the program to it
        run: |
          python -m pip install dist/*.whl --requirement python/requirements.txt
          pytest --import-mode=importlib python/tests
          "bibcodec-$TARGET/bin/bibcodec" convert examples/catalogue.mrc -o program.mrc
          python -m bibcodec convert examples/catalogue.mrc -o wheel.mrc
          cmp program.mrc wheel.mrc
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: dist

  # One page serves every system.
  page:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: rustup target add wasm32-wasip1
      - run: cargo xtask web
      - uses: actions/upload-artifact@v4
        with:
          name: page
          path: target/web/bibcodec.html

  draft:
    if: github.ref_type == 'tag'
    needs: [program-and-wheel, page]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
