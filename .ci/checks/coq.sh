#!/usr/bin/env bash
# Has Coq check the emitted proofs, and reject tampered ones.
set -euo pipefail
source .ci/tools.sh

debian_install coq
cargo test --test suite -- --ignored proof::coq::
