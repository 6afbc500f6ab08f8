#!/usr/bin/env bash
# Builds the image betwixt:local (or BETWIXT_IMAGE) on Linux, and pulls none: it holds one static binary.
set -euo pipefail
cd "$(dirname "$0")/.."

# The flag reaches only the last link, so all that `cargo build --release` has compiled is reused.
cargo rustc --locked --release --package betwixt --bin betwixt -- -C target-feature=+crt-static
mkdir -p target/image/empty
install -d -m 755 target/image/root
install -d -m 1777 target/image/root/tmp
install -m 755 "${CARGO_TARGET_DIR:-target}/release/betwixt" target/image/betwixt
docker build --quiet --tag "${BETWIXT_IMAGE:-betwixt:local}" .
