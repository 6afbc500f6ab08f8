# Builds a wheel and a binary on each platform, and runs both there. A tag such as v0.2.0 also drafts a release with
# them and their checksums. Nothing is sent to PyPI or crates.io.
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
  build:
    name: ${{ matrix.target }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        include:
          - { target: x86_64-unknown-linux-gnu, runner: ubuntu-24.04 }
          - { target: aarch64-unknown-linux-gnu, runner: ubuntu-24.04-arm }
          - { target: aarch64-apple-darwin, runner: macos-15 }
          - { target: x86_64-pc-windows-msvc, runner: windows-2025, suffix: .exe }
    env:
      TARGET: ${{ matrix.target }}
      BINARY: target/${{ matrix.target }}/release/betwixt${{ matrix.suffix }}
      RUSTUP_TOOLCHAIN: "1.95"
      # So that Windows needs no Visual C++ runtime to be installed.
      CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS: -C target-feature=+crt-static
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Install Rust
        run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal

      - name: Check that the tag is the version
        if: github.ref_type == 'tag'
        run: |
          package=$(cargo pkgid -p betwixt-engine)
          test "v${package##*[@#]}" = "$GITHUB_REF_NAME"

      - name: Test the engine
        run: cargo test --locked -p betwixt-engine --lib

      - name: Build for glibc 2.17, and try the wheel
        if: runner.os == 'Linux'
        run: |
          .ci/wheels "$(uname -m)"
          source .ci/cross-tools
          use_zig
          cargo-zigbuild zigbuild --locked --release --bin betwixt --target "$TARGET.2.17"

      - name: Build, and try the wheel
        if: runner.os != 'Linux'
        run: |
          python -m pip install 'maturin~=1.16'
          maturin build --release --target "$TARGET" --out target/wheels
          python -m pip install --only-binary :all: target/wheels/*.whl
          python .ci/try_wheel.py
          betwixt run jobs/town.toml
          cargo build --locked --release --bin betwixt --target "$TARGET"

      - name: Try the binary, and pack it
        run: |
          "$BINARY" run jobs/town.toml
          name=betwixt-$TARGET
          mkdir dist "$name"
          cp "$BINARY" LICENSE README.md "$name"
          if [[ $RUNNER_OS == Windows ]]; then
            python -m zipfile -c "dist/$name.zip" "$name"
          else
            tar -czf "dist/$name.tar.gz" "$name"
          fi
          cp target/wheels/*.whl dist

      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.target }}
          path: dist
          if-no-files-found: error

  draft:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          merge-multiple: true
      - name: Draft the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          sha256sum betwixt* >SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes betwixt* SHA256SUMS
