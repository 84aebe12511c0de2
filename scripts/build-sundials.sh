#!/usr/bin/env bash
# Builds ARKODE in Release from Debian 13's source package of SUNDIALS, which is 7.1.1.
#   build-sundials.sh double PREFIX    double precision, with the MPI, OpenMP and pthreads vectors
#                                      and the Fortran modules
#   build-sundials.sh single PREFIX    single precision and 32-bit indices, serial
# The system's apt configuration is only read.
set -euo pipefail
flavour=$1
prefix=$2
jobs=${RFRK_JOBS:-$(getconf _NPROCESSORS_ONLN)}
# shellcheck source=scripts/packages.sh
source "$(dirname "${BASH_SOURCE[0]}")/packages.sh"

case $flavour in
  double)
    options=(-DENABLE_MPI=ON -DENABLE_OPENMP=ON -DENABLE_PTHREAD=ON
      -DBUILD_FORTRAN_MODULE_INTERFACE=ON)
    ;;
  single) options=(-DSUNDIALS_PRECISION=single -DSUNDIALS_INDEX_SIZE=32) ;;
  *) echo "usage: $0 double|single PREFIX" >&2 && exit 2 ;;
esac
for package in CVODE CVODES IDA IDAS KINSOL; do options+=("-DBUILD_$package=OFF"); done
# The marker holds the options, so a prefix that was built with others is built again.
[[ -e $prefix/.complete && $(<"$prefix/.complete") == "${options[*]}" ]] && exit 0

if ! command -v apt-get >/dev/null; then
  echo "Without apt, build SUNDIALS 7 in Release yourself and set RFRK_SUNDIALS7 to its prefix." >&2
  exit 1
fi
need debian-archive-keyring xz-utils
[[ $flavour == single ]] || need gfortran

work=$(dirname "$prefix")/sundials7-source
if [[ ! -e $work/tree/CMakeLists.txt ]]; then
  echo "Fetching Debian's source package of SUNDIALS 7"
  rm -rf "$work"
  mkdir -p "$work"/{lists/partial,cache/archives/partial,parts,unpacking}
  # shellcheck disable=SC2016  # apt expands these
  mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI) $(RELEASE) $(COMPONENT)' |
    awk '$2 ~ /^(bullseye|bookworm|trixie|forky|sid|stable|testing)$/ && $3 == "main" && !found++ { print $1 }')
  [[ -n $mirror ]] || { echo "apt names no Debian mirror; set RFRK_SUNDIALS7." >&2 && exit 1; }
  echo "deb-src [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror trixie main" \
    >"$work/sources.list"
  private=(-qq -o "Dir::Etc::SourceList=$work/sources.list" -o "Dir::Etc::SourceParts=$work/parts"
    -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work/cache" -o "APT::Sandbox::User=$(id -un)")
  apt-get "${private[@]}" update
  (cd "$work" && apt-get "${private[@]}" source --download-only sundials)
  tar -xf "$work"/sundials_*.orig.tar.*z -C "$work/unpacking" --strip-components=1
  mv "$work/unpacking" "$work/tree"
fi

echo "Building SUNDIALS 7 ($flavour precision) in $prefix"
rm -rf "$prefix/.complete" "${work:?}/$flavour"
{
  cmake -S "$work/tree" -B "$work/$flavour" -DCMAKE_BUILD_TYPE=Release -DBUILD_STATIC_LIBS=OFF \
    -DCMAKE_INSTALL_PREFIX="$prefix" -DCMAKE_INSTALL_LIBDIR=lib -DEXAMPLES_ENABLE_C=OFF \
    -DEXAMPLES_ENABLE_CXX=OFF -DEXAMPLES_ENABLE_F2003=OFF -DEXAMPLES_INSTALL=OFF \
    "${options[@]}" &&
    cmake --build "$work/$flavour" --parallel "$jobs" --target install
} >"$work/$flavour.log" 2>&1 || { tail -n 40 "$work/$flavour.log" && exit 1; }
echo "${options[*]}" >"$prefix/.complete"
