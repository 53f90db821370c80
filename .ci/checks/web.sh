#!/usr/bin/env bash
# Builds the site, lints its scripts, and tests the module in Node and the site in Chromium.
# It runs after pages.sh, which installs Chromium and the packages of tests/browser.
set -euo pipefail

CHROMIUM=$(command -v chromium)
TAILCUT=$(realpath "${TAILCUT:-target/release/tailcut}")
export CHROMIUM TAILCUT

# The linked scripts are those of the command's pages, and are checked with them.
mapfile -t scripts < <(find web tests/browser/site -name '*.js' -type f -not -path 'web/dist/*')
tools=tests/browser/node_modules/.bin
"$tools/prettier" --print-width 120 --check "${scripts[@]}"
"$tools/eslint" --config tests/browser/eslint.config.js "${scripts[@]}"

web/build
node --test web/tests/*.test.js
node --test --test-concurrency 1 tests/browser/site/*.test.js
