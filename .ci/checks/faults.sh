#!/usr/bin/env bash
# Runs the inputs that tailcut once got wrong, where the shared material is at hand.
set -euo pipefail

runner=../shared/faults/run.py
[ -f "$runner" ] || exit 0

python3 -B "$runner" "${TAILCUT:-target/release/tailcut}"
