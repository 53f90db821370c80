#!/usr/bin/env bash
# Lints the scripts of the pages, and drives the pages in headless Chromium.
set -euo pipefail

missing=()
command -v chromium >/dev/null || missing+=(chromium fonts-liberation)
command -v npm >/dev/null || missing+=(nodejs npm)
if ((${#missing[@]})); then
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
fi
CHROMIUM=$(command -v chromium)
TAILCUT=$(realpath "${TAILCUT:-target/release/tailcut}")
export CHROMIUM TAILCUT

cd tests/browser
npm ci --no-audit --no-fund
npx prettier --print-width 120 --check ./*.js ../../src/{report/page,lesson}/*.js
npx eslint .
page=../../src/report/page
lint() { cat "$page"/{draw,address,page,names,map}.js "$@" | npx eslint --stdin --stdin-filename page.js; }
lint "$page"/{hazards,field,frontier,plan}.js
lint ../../src/lesson/{nodes,tree,point,polygon,plane,lesson}.js
node --test --test-concurrency 1 ./*.test.js
