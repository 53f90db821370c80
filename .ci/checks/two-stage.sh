#!/usr/bin/env bash
# Holds `tailcut stochastic` against the published optima and frontier, where the shared material is at hand.
set -euo pipefail

tailcut=$(realpath "${TAILCUT:-target/release/tailcut}")
cd ../shared/smps 2> /dev/null || exit 0

# The largest instances take minutes in a debug build.
tail -n +2 optima.csv | tr -d '\r' | grep -Ev -- '-(500|1000|2000|5292)\.sto' | while IFS=, read -r core time stoch alpha optimum; do
  gap=$([[ $core == dcap* ]] && echo 1e-4 || echo 1e-6)
  "$tailcut" stochastic "$core" "$time" "$stoch" --alpha "$alpha" --gap "$gap" --threads 1 --json - 2> /dev/null | python3 -c '
import json, math, sys
result, name, optimum, gap = json.load(sys.stdin), sys.argv[1], *map(float, sys.argv[2:])
print(name, result["status"], result["objective"])
assert result["status"] == "optimal" and math.isclose(result["objective"], optimum, rel_tol=gap + 2e-6)' "$stoch $alpha" "$optimum" "$gap"
done

"$tailcut" stochastic sslp_5_25-50.{cor,tim,sto} --alpha 0.9 --frontier --json - 2> /dev/null | python3 -c '
import csv, json, sys
result, rows = json.load(sys.stdin), list(csv.reader(open(sys.argv[1])))[1:]
found = [[round(value, 6) for value in point["objectives"]] for point in result["points"]]
assert result["complete"] and found == [list(map(float, row)) for row in rows], found' sslp_5_25-50.frontier.a0.9.csv
