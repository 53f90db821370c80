#!/bin/sh
# Lints the race, holds tailcut against HiGHS, SCIP and its own certificates, and runs the commands of the docs.
set -eu

tailcut=${TAILCUT:-target/release/tailcut}
work=${CARGO_TARGET_DIR:-target}
venv=$work/peers-venv
[ -x "$venv/bin/python" ] || python3 -m venv "$venv"
"$venv/bin/pip" install --quiet --disable-pip-version-check -r benches/peers/requirements.txt ruff mypy

"$venv/bin/ruff" check --config benches/pyproject.toml benches .ci
"$venv/bin/ruff" format --check --config benches/pyproject.toml benches .ci
"$venv/bin/mypy" --config-file benches/pyproject.toml benches .ci/*.py

"$venv/bin/python" benches/peers/crosscheck.py --count 400 --tailcut "$tailcut" --out "$work/crosscheck"
certificates() {
    "$venv/bin/python" benches/peers/certificates.py --time-limit 2 --tailcut "$tailcut" "$@" > "$work/certificates.md" ||
        { tail "$work/certificates.md"; exit 1; }
}
if [ -f ../shared/reference/vipr.py ]; then
    mkdir -p "$work/structured"
    PYTHONPATH=../shared/reference python3 -B -c '
import pathlib, sys, structured
for seed in range(28):
    name, model, _ = structured.build(seed)
    if model.is_linear():
        pathlib.Path(sys.argv[1], f"{name}-{seed}.lp").write_text(model.text())' "$work/structured"
    certificates --count 80 --checker "python3 ../shared/reference/vipr.py" "$work/structured"
else
    certificates --count 80
fi
head -n 11 instances/lacs-500-s10.csv > "$work/ten-places.csv"
"$venv/bin/python" benches/peers/race.py frontier "$work/ten-places.csv" --radius 4 --tail 3 \
    --tailcut "$tailcut" --out "$work/race"
"$venv/bin/python" benches/peers/everyday.py branch_offices cvar_portfolio sudoku --time-limit 60 \
    --tailcut "$tailcut" --out "$work/everyday"

if ! command -v parallel > /dev/null || [ ! -x /usr/bin/time ]; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends parallel time > /dev/null
fi
PATH=$(realpath "$venv")/bin:$PATH python .ci/commands.py "$tailcut"

if [ -d ../shared/biobjective ]; then
    "$venv/bin/python" benches/peers/sets.py netlib --from ../shared/netlib --out "$work/sets"
    for model in ../shared/biobjective/*.mop; do
        for method in epsilon balanced-box; do
            "$tailcut" milp "$model" --method "$method" 2> /dev/null |
                awk 'NF == 2 { print $1 "," $2 }' | diff --strip-trailing-cr - "${model%.mop}.csv"
        done
    done
fi
