#!/usr/bin/env bash
# Runs converted programs in GNU Prolog, and compares how they end with impcheck's own runs.
set -euo pipefail
source .ci/tools.sh

debian_install gprolog
cargo test --test suite convert::gprolog -- --ignored
