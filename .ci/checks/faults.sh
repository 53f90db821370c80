#!/usr/bin/env bash
# Runs the inputs that tailcut once got wrong, where the shared material is at hand.
set -euo pipefail

runner=../shared/faults/run.py
[ -f "$runner" ] || exit 0

# One case sends SIGHUP, which tailcut leaves ignored if it was started so.
env --default-signal=HUP python3 -B "$runner" "${TAILCUT:-target/release/tailcut}"
