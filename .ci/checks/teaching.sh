#!/usr/bin/env bash
# Runs the examples, each of which checks its own answer, and builds the API docs with warnings denied.
set -euo pipefail

cargo build --workspace --examples
for source in examples/*.rs solver/examples/*.rs; do
  echo "== $source"
  "${CARGO_TARGET_DIR:-target}/debug/examples/$(basename "$source" .rs)"
done
RUSTDOCFLAGS="-D warnings -D missing_docs" cargo doc --workspace --exclude tailcut-python --no-deps --lib
