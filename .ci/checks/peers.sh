#!/bin/sh
# Lints the race, then holds the release build against HiGHS and SCIP.
set -eu

venv=target/peers-venv
[ -x "$venv/bin/python" ] || python3 -m venv "$venv"
"$venv/bin/pip" install --quiet --disable-pip-version-check -r benches/peers/requirements.txt ruff mypy

"$venv/bin/ruff" check benches/peers
"$venv/bin/ruff" format --check benches/peers
"$venv/bin/mypy" --config-file benches/peers/pyproject.toml benches/peers

"$venv/bin/python" benches/peers/crosscheck.py --count 400
head -n 11 instances/lacs-500-s10.csv > target/ten-places.csv
"$venv/bin/python" benches/peers/race.py frontier target/ten-places.csv --radius 4 --tail 3

if [ -d ../shared/biobjective ]; then
    for model in ../shared/biobjective/*.mop; do
        for method in epsilon balanced-box; do
            target/release/tailcut milp "$model" --method "$method" 2> /dev/null |
                awk 'NF == 2 { print $1 "," $2 }' | diff --strip-trailing-cr - "${model%.mop}.csv"
        done
    done
fi
