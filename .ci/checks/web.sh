#!/usr/bin/env bash
# Builds the site, lints its scripts, and tests the module in Node and the site in Chromium.
# It runs after pages.sh, which installs Chromium and the packages of tests/browser.
set -euo pipefail

CHROMIUM=$(command -v chromium)
TAILCUT=$(realpath "${TAILCUT:-target/release/tailcut}")
export CHROMIUM TAILCUT

# The linked scripts are those of the command's pages, and are checked with them.
mapfile -t scripts < <(find web/{module,site,tests} tests/browser/site benches/web/race.js -name '*.js' -type f)
PATH=$PWD/tests/browser/node_modules/.bin:$PATH
prettier --print-width 120 --check "${scripts[@]}" web/module/*.ts
eslint --config tests/browser/eslint.config.js "${scripts[@]}"

web/build

# The work goes in two lanes, of which each takes about one core.
log=$(mktemp)
trap 'wait; cat "$log"; rm "$log"' EXIT
(
    node --test --test-concurrency 1 web/tests/*.test.js
    npm ci --prefix benches/web --no-audit --no-fund
    node benches/web/race.js instances/{lorry,ration}.lp
    node benches/web/race.js instances/lacs-44-s10.csv --radius 4
) > "$log" 2>&1 &
node --test --test-concurrency 1 tests/browser/site/*.test.js
wait $!
