#!/usr/bin/env bash
# Has pre-commit run the hook on a C library with no configuration: a planted overrun blocks the
# commit as its one finding, whether the source or only a header changes.
set -euo pipefail
source .ci/tools.sh

python_install pre-commit
cargo build --quiet
export PATH=${CARGO_TARGET_DIR:-$PWD/target}/debug:$PATH

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export PRE_COMMIT_HOME=$scratch/pre-commit
export GIT_AUTHOR_NAME=ci GIT_AUTHOR_EMAIL=ci@localhost
export GIT_COMMITTER_NAME=ci GIT_COMMITTER_EMAIL=ci@localhost

fail() {
  echo "hook.sh: $1" >&2
  cat "$scratch/log" >&2
  exit 1
}

commits() {
  git add .
  git commit --quiet --message change >"$scratch/log" 2>&1
}

# is_blocked_at PLACE
is_blocked_at() {
  if commits; then fail "the overrun was committed"; fi
  [ "$(grep -Ec '(error|warning)\[' "$scratch/log")" = 1 ] || fail "there is not just one finding"
  grep -q "^$1:" "$scratch/log" || fail "the finding is not at $1"
}

git init --quiet "$scratch/hooks"
cp .pre-commit-hooks.yaml "$scratch/hooks"
cp -r tests/hook "$scratch/library"
cd "$scratch/hooks"
commits
git tag snapshot

cd "$scratch/library"
git init --quiet
cat >.pre-commit-config.yaml <<YAML
repos:
  - repo: $scratch/hooks
    rev: snapshot
    hooks: [{ id: impcheck-installed, args: [--format, concise] }]
YAML
pre-commit install >/dev/null

sed -i 's/i < LABEL_LENGTH/i <= LABEL_LENGTH/' src/label.c
is_blocked_at src/label.c:11
sed -i 's/i <= LABEL_LENGTH/i < LABEL_LENGTH/' src/label.c
commits || fail "the fixed library was blocked"

sed -i 's/LABEL_LENGTH + 1/LABEL_LENGTH/' include/label.h
is_blocked_at src/label.c:11
