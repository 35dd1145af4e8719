#!/usr/bin/env bash
# Holds the C front end to gcc and its undefined-behaviour sanitizer.
set -euo pipefail
source .ci/tools.sh

# The types of C are those of x86-64.
if [ "$(uname -m)" != x86_64 ]; then
  echo "gcc.sh needs an x86-64 machine" >&2
  exit 1
fi

debian_install gcc clang libc6-dev libc6-dev-{i386,arm64,armhf}-cross

# The test programs that are left out are odd or faulty on purpose. A test lints the C library.
gcc -fsyntax-only -Wall -Werror -DSEED=1 -DROUND_COUNT=1 -Itests/hook/include \
  benches/speed/programs/*.c tests/hook/src/*.c tests/suite/c/glibc/*.c

cargo test --test suite -- --ignored c::gcc c::glibc c::layout running::gcc
cargo test --lib c::preprocess -- --ignored
