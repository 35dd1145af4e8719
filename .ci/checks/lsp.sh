#!/usr/bin/env bash
# Has a real client open, edit and hover against the language server.
set -euo pipefail
source .ci/tools.sh

python_install 'pytest-lsp>=1,<2' ruff
ruff check --no-cache --line-length 100 --select E,F,I,B,ANN tests/editor
ruff format --no-cache --line-length 100 --check tests/editor

cargo build --quiet
IMPCHECK=${CARGO_TARGET_DIR:-$PWD/target}/debug/impcheck pytest -q -p no:cacheprovider tests/editor
