#!/usr/bin/env bash
# Holds the built-in checker and the SMT-LIB output to real solvers.
set -euo pipefail
source .ci/tools.sh

debian_install z3 cvc5
cargo test --lib --test suite -- --ignored proof::checker:: proof::solvers::
