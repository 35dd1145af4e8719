#!/usr/bin/env bash
# Installers for the scripts in .ci/checks, which run from the top of the repository.

# debian_install PACKAGE...: installs those that are missing.
debian_install() {
  dpkg -s "$@" >/dev/null 2>&1 && return
  local as_root=()
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq --no-install-recommends "$@"
}

# python_install PACKAGE...: installs into a private environment, and puts that on PATH.
python_install() {
  local environment=$PWD/target/ci-python
  [ -x "$environment/bin/pip" ] || python3 -m venv "$environment"
  "$environment/bin/pip" install --quiet --disable-pip-version-check "$@"
  export PATH=$environment/bin:$PATH
}
