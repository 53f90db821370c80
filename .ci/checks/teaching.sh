#!/usr/bin/env bash
# Runs the examples, each of which checks its own answer, and builds the API docs with warnings denied.
set -euo pipefail

cargo build --workspace --examples
for source in examples/*.rs solver/examples/*.rs; do
  echo "== $source"
  "${CARGO_TARGET_DIR:-target}/debug/examples/$(basename "$source" .rs)"
done
work=${CARGO_TARGET_DIR:-target}
"$work/debug/examples/polytope" "$work/polytope.svg" > /dev/null
cmp "$work/polytope.svg" docs/images/polytope.svg
# The guide quotes each line that this one prints.
if "$work/debug/examples/plugins" | grep -vxFf docs/guide.md; then exit 1; fi
RUSTDOCFLAGS="-D warnings -D missing_docs" cargo doc --workspace --exclude tailcut-python --exclude tailcut-web --no-deps --lib
