#!/usr/bin/env bash
# Runs the inputs that tailcut once got wrong, where the shared material is at hand.
set -euo pipefail

shared=../shared
[ -f "$shared/faults/run.py" ] || exit 0

# One case sends SIGHUP, which tailcut leaves ignored if it was started so.
run() { env --default-signal=HUP python3 -B "$shared/faults/run.py" "${TAILCUT:-target/release/tailcut}" "$@"; }
run

[ -d "$shared/reported" ] || exit 0
cases=$(mktemp -d)
trap 'rm -rf "$cases"' EXIT
cp -rL --no-preserve=mode "$shared"/reported/*/ "$cases"
# Their caps on time are for a release build. One with assertions takes four times as long, and gets twice the time.
case ${TAILCUT:-} in
*/debug/*) perl -pi -e 's/"seconds": \K(\d+)/2 * $1/e' "$cases"/*/cases.jsonl ;;
esac
run $(dirname "$cases"/*/cases.jsonl)
