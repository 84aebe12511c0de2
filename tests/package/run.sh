#!/usr/bin/env bash
# run.sh WORK: installs the library, shared and static, and builds both quick starts against it in
# every supported way. Each quick start exits with 1 unless it conserves.
set -euo pipefail
source_tree=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
work=$1
jobs=$(getconf _NPROCESSORS_ONLN)
rm -rf "$work"
mkdir -p "$work/copy" "$work/application"
cd "$work"
trap 'tail -n 30 log; echo "package: FAILED"' ERR
passed=0
pass() {
  echo "ok: $1"
  passed=$((passed + 1))
}

git -C "$source_tree" ls-files -co --exclude-standard -z |
  tar -C "$source_tree" --null --ignore-failed-read -T - -c | tar -x -C copy
cp copy/tests/package/CMakeLists.txt copy/examples/quickstart.{c,cpp} application

# with_cmake NAME LANGUAGE SOURCE [CMAKE ARGS]
with_cmake() {
  cmake -S application -B "$1" -DLANGUAGE="$2" -DSOURCE="$3" "${@:4}" &&
    cmake --build "$1" --parallel "$jobs" && "$1/application"
} >log 2>&1

for shared in ON OFF; do
  prefix=$work/prefix-$shared
  {
    cmake -S copy -B "library-$shared" -DBUILD_SHARED_LIBS=$shared -DBUILD_TESTING=OFF \
      -DRFRK_BUILD_EXAMPLES=OFF -DCMAKE_DISABLE_FIND_PACKAGE_GTest=ON -DCMAKE_INSTALL_LIBDIR=lib
    cmake --build "library-$shared" --parallel "$jobs"
    cmake --install "library-$shared" --prefix "$prefix"
  } >log 2>&1
  rm -rf "library-$shared"

  with_cmake "c-$shared" C quickstart.c -Drfrk_ROOT="$prefix"
  pass "find_package from C, shared $shared"
  with_cmake "cxx-$shared" CXX quickstart.cpp -Drfrk_ROOT="$prefix"
  pass "find_package from C++, shared $shared"

  read -ra flags < <(PKG_CONFIG_PATH=$prefix/lib/pkgconfig pkg-config --cflags --libs rfrk)
  cc -std=c99 -Wall -Werror application/quickstart.c "${flags[@]}" -o by-pkg-config >log 2>&1
  ./by-pkg-config >log 2>&1
  pass "pkg-config from C, shared $shared"
  c++ -std=c++17 -Wall -Werror application/quickstart.cpp "${flags[@]}" -o by-pkg-config >log 2>&1
  ./by-pkg-config >log 2>&1
  pass "pkg-config from C++, shared $shared"
done

diff <(nm -D --defined-only prefix-ON/lib/librfrk.so | awk '{ print $3 }' | sort) \
  <(grep -oP '^RFRK_EXPORT .*?\KRFRK\w+(?=\()' copy/include/rfrk/rfrk.h | sort) >log
pass "the exported symbols are those of rfrk.h"

{
  git -C copy init --initial-branch=main
  git -C copy add .
  git -C copy -c user.name=rfrk -c user.email=rfrk@example.invalid commit -m "A copy to fetch"
} >log 2>&1
with_cmake fetched-c C quickstart.c -DGIT_URL="file://$work/copy"
pass "FetchContent from C"
with_cmake fetched-cxx CXX quickstart.cpp -DGIT_URL="file://$work/copy" -DBUILD_SHARED_LIBS=OFF
pass "FetchContent from C++, static"
echo "package: $passed passed, 0 failed"
