#!/usr/bin/env bash
# lint.sh BUILD DEAL_II_BUILD JOBS: all linters, on the compile commands of configured builds.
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
{
  if [[ -e $2/compile_commands.json || -n ${CI:-} ]]; then
    for file in examples/deal.II/*.cpp; do printf '%s\0' "-p=$2" "$file"; done
  else
    echo "examples/deal.II is left out until ./dev frameworks has run." >&2
  fi
  files '*.c' '*.cpp' ':!examples/deal.II' | while read -r file; do printf '%s\0' "-p=$1" "$file"; done
} | xargs -0 -n 2 -P "$3" clang-tidy --quiet --extra-arg=-Wno-ignored-optimization-argument \
  --extra-arg=-Wno-unknown-warning-option 2> >(grep -v ' generated\.$' >&2)
echo "No findings."
