#!/usr/bin/env bash
# Gives impcheck's output to the tools that it is meant for.
set -euo pipefail
source .ci/tools.sh

debian_install graphviz groff-base
python_install sarif-tools
cargo test --test suite cli::consumers -- --ignored
