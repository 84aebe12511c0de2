#!/usr/bin/env bash
# install-current-sundials.sh PREFIX: installs the newest SUNDIALS that rfrk is tested on, from
# conda-forge. That build has neither MPI nor Fortran.
set -euo pipefail
version=7.9.0
prefix=$1
[[ -e $prefix/.complete && $(<"$prefix/.complete") == "$version" ]] && exit 0

for installer in micromamba mamba conda; do
  command -v $installer >/dev/null || continue
  echo "Installing SUNDIALS $version in $prefix with $installer"
  rm -rf "$prefix"
  mkdir -p "$(dirname "$prefix")"
  $installer create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge \
    "sundials=$version"
  echo "$version" >"$prefix/.complete"
  exit 0
done
echo "Please install micromamba, mamba or conda, with which SUNDIALS $version is fetched from" \
  "conda-forge. Or install that version yourself, and set RFRK_SUNDIALS_CURRENT to its prefix." >&2
exit 1
