#!/usr/bin/env bash
# Lints and type-checks the scripts of the HTML report, and has Chromium click through it.
set -euo pipefail
source .ci/tools.sh

debian_install chromium fonts-dejavu-core
command -v npm >/dev/null || debian_install npm
(cd tests/browser && npm ci --silent --no-audit --no-fund)
export PATH=$PWD/tests/browser/node_modules/.bin:$PATH

eslint --config tests/browser/eslint.config.js --max-warnings 0 src/report/html tests/browser
tsc --project tests/browser

cargo build --quiet
IMPCHECK=${CARGO_TARGET_DIR:-$PWD/target}/debug/impcheck node --test tests/browser/report.test.js
