#!/usr/bin/env bash
# Holds the binary against every exact reference frontier, where the shared material is at hand.
set -euo pipefail

shared=../shared
[ -d "$shared/frontiers" ] || exit 0
result=$(mktemp)
trap 'rm -f "$result"' EXIT

for reference in "$shared"/frontiers/lacs-*.k*[0-9].csv "$shared"/frontiers/free/lacs-*.csv; do
  IFS=. read -r name radius k _ <<<"$(basename "$reference")"
  places=$shared/villages/$name.csv
  "${TAILCUT:-target/release/tailcut}" solve "$places" --radius "${radius#r}" --tail "${k#k}" \
    --assignments --json "$result" >/dev/null 2>&1
  verdict=$(python3 -B "$shared/reference/check.py" "$result" "$places" "${radius#r}" "${k#k}" "$reference")
  echo "$name $radius $k: $verdict"
  [[ $verdict == "$(($(wc -l <"$reference") - 1)) valid points, complete: True,"* ]]
done
