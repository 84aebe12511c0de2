#!/usr/bin/env bash
# lint.sh BUILD JOBS: all linters, on the compile commands of a configured build.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
files() { git ls-files -co --exclude-standard "$@"; }

echo "clang-format"
files '*.[ch]' '*.[ch]pp' | xargs clang-format --dry-run -Werror
echo "flake8, mypy"
files '*.py' | xargs flake8
files '*.py' ':!tests' | xargs mypy --cache-dir "$1/mypy"
echo "shellcheck"
files '*.sh' dev .ci/run | xargs shellcheck -x
echo "clang-tidy"
files '*.c' '*.cpp' | xargs -n 1 -P "$2" clang-tidy --quiet -p "$1" \
  --extra-arg=-Wno-unknown-warning-option 2> >(grep -v ' generated\.$' >&2)
echo "No findings."
