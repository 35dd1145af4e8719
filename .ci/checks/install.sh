#!/usr/bin/env bash
# Installs impcheck in each way that docs/install.md gives, outside the checkout, and uses it.
set -euo pipefail
source .ci/tools.sh

python_install maturin pre-commit

# Each way builds the crate again. They share the dependencies, and skip the optimizer.
export CARGO_TARGET_DIR=$PWD/target/ci-install
export CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=off

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export PRE_COMMIT_HOME=$scratch/pre-commit
export GIT_AUTHOR_NAME=ci GIT_AUTHOR_EMAIL=ci@localhost
export GIT_COMMITTER_NAME=ci GIT_COMMITTER_EMAIL=ci@localhost

fail() {
  echo "install.sh: $1" >&2
  exit 1
}

# analyzes IMPCHECK: it finds the result of a loop, in a new file in an empty folder.
analyzes() (
  cd "$(mktemp -d "$scratch/empty.XXXX")"
  echo 'x := 0; while x < 10 do x := x + 1 done' >new.imp
  "$1" analyze new.imp >report
  grep -Eq 'x ==? 10' report || fail "$1 did not find that x is 10"
)

# guards_commits: with the configuration on standard input, pre-commit lets a clean program be
# committed, and blocks one with dead code.
guards_commits() (
  cd "$(mktemp -d "$scratch/project.XXXX")"
  git init --quiet
  cat >.pre-commit-config.yaml
  pre-commit install >/dev/null
  echo 'x := 1; if y < 0 then y := x fi' >clean.imp
  git add .
  git commit --quiet --message clean || fail "a clean commit was blocked"
  echo 'x := 1; if x < 0 then y := x fi' >dead.imp
  git add .
  if git commit --quiet --message dead >log 2>&1; then fail "dead code was committed"; fi
  grep -q 'dead-code' log || fail "the commit was blocked for another reason: $(cat log)"
)

# A repository that holds the working tree as it is now.
repository=$scratch/impcheck
mkdir "$repository"
git ls-files -z | tar --null --files-from - --create | tar --directory "$repository" --extract
git -C "$repository" init --quiet
git -C "$repository" add .
git -C "$repository" commit --quiet --message snapshot
git -C "$repository" tag snapshot

echo "-- cargo package"
# In a folder that it has used before, cargo takes its old copy of the same version of the domains.
cargo package --quiet --workspace --locked --allow-dirty --target-dir "$scratch/package"

echo "-- cargo install --git"
cargo install --quiet --locked --git "file://$repository" --root "$scratch/cargo" impcheck
analyzes "$scratch/cargo/bin/impcheck"

echo "-- the wheel"
(cd "$repository" && maturin build --quiet --release --out "$scratch/wheels")
wheels=("$scratch"/wheels/*.whl)
python3 -m venv "$scratch/python"
"$scratch/python/bin/pip" install --quiet --disable-pip-version-check --no-index "${wheels[0]}"
analyzes "$scratch/python/bin/impcheck"

echo "-- pre-commit, building with Rust"
guards_commits <<EOF
repos:
  - { repo: "$repository", rev: snapshot, hooks: [{ id: impcheck }] }
EOF

echo "-- pre-commit, with an installed impcheck"
PATH=$scratch/python/bin:$PATH guards_commits <<EOF
repos:
  - { repo: "$repository", rev: snapshot, hooks: [{ id: impcheck-installed }] }
EOF

echo "-- pre-commit, installing the wheel"
guards_commits <<EOF
repos:
  - repo: local
    hooks:
      - id: impcheck
        name: impcheck
        entry: impcheck check --force-exclude
        language: python
        additional_dependencies: ["${wheels[0]}"]
        files: \.(imp|while|wl|lil|c|h|i)$
EOF
