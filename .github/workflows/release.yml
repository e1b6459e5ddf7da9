# NOT YET RUN. docs/releasing.md lists what to check on its first run.
# It builds the downloads for each system and keeps them as artifacts. It publishes nothing.
name: release

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  # Everything for Linux, the Windows program, and the plugin with both.
  linux:
    runs-on: ubuntu-latest
    container: debian:12
    steps:
      - run: apt-get update && apt-get install --yes ca-certificates curl git python3
      - uses: actions/checkout@v5
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - uses: dtolnay/rust-toolchain@stable
        with:
          targets: x86_64-pc-windows-gnu
      - run: scripts/release
      - uses: actions/upload-artifact@v6
        with:
          name: linux
          path: target/dist

  # The Windows program on Windows itself.
  windows-program:
    needs: linux
    runs-on: windows-latest
    steps:
      - uses: actions/checkout@v5
      - uses: actions/download-artifact@v7
        with:
          name: linux
          path: dist
      - shell: bash
        run: |
          unzip -j dist/*-windows-x86_64.zip '*/nearstat.exe'
          ./nearstat.exe analyze testdata/burglaries.csv --window testdata/town.geojson -o nn.gpkg --report nn.html

  # The wheels for Windows and macOS, and the macOS program.
  native:
    needs: linux
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      - uses: dtolnay/rust-toolchain@stable
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - uses: actions/download-artifact@v7
        with:
          name: linux
          path: from-linux
      - run: cp from-linux/LICENSE-THIRD-PARTY .
      # PROJ's build makes its database with the sqlite3 program.
      - if: runner.os == 'Windows'
        run: choco install sqlite
      - run: |
          pip install --requirement scripts/python-tests.txt
          maturin build --release --locked --out dist
          pip install dist/*.whl
          python -m pytest python/tests/test_layers.py
          nearstat analyze testdata/burglaries.csv --window testdata/town.geojson -o nn.gpkg
      - if: runner.os == 'macOS'
        run: |
          cargo build --release --locked --no-default-features --features command,bundled
          name="nearstat-$(target/release/nearstat --version | cut -d' ' -f2)-macos-$(uname -m)"
          mkdir "$name"
          cp -r target/release/nearstat README.md docs LICENSE-* "$name"
          "$name/nearstat" analyze testdata/burglaries.csv --window testdata/town.geojson -o mac.gpkg
          tar -czf "dist/$name.tar.gz" "$name"
      - run: cd dist && openssl dgst -sha256 -r nearstat* > SHA256SUMS
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.os }}
          path: dist
