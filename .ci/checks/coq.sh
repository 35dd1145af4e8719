#!/usr/bin/env bash
# Has Coq check the emitted proofs and terms, and reject tampered proofs.
set -euo pipefail
source .ci/tools.sh

debian_install coq
cargo test --test suite -- --ignored proof::coq:: convert::coq
