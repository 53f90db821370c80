#!/usr/bin/env bash
# Solves other people's tables as they saved them, where the shared material is at hand.
set -euo pipefail

files=../shared/planner-files
[ -d "$files" ] || exit 0

gives() {
  local reference=../shared/frontiers/$1
  shift
  "${TAILCUT:-target/release/tailcut}" solve "$@" --csv - 2>/dev/null |
    awk -F, 'NR > 1 { printf "%d,%.15g\n", $1, $3; if ($3 != $4) print "not proven" }' |
    diff --strip-trailing-cr - <(tail -n +2 "$reference")
  echo "$reference: reproduced"
}

gives leona-villages.r3.k1.csv "$files/leona-villages.csv" --radius 3
gives sf.r5000.k1.csv "$files/sf-tracts.csv" --sites "$files/sf-sites.csv" --distances "$files/sf-road-metres.csv" \
  --radius 5000 --column id=NAME --column demand=POP2000 --column site_id=NAME --column place=DestinationName \
  --column site=name
