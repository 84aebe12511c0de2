#!/usr/bin/env bash
# run.sh WORK: installs the library, shared and static, and builds the quick starts against it in
# every supported way. Each quick start exits with 1 unless it conserves.
set -Eeuo pipefail
source_tree=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
work=$1
jobs=${RFRK_JOBS:-$(getconf _NPROCESSORS_ONLN)}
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
cp copy/tests/package/CMakeLists.txt copy/examples/quickstart.{c,cpp,F90} application

# with_cmake NAME LANGUAGE SOURCE [CMAKE ARGS]
with_cmake() {
  cmake -S application -B "$1" -DLANGUAGE="$2" -DSOURCE="$3" "${@:4}" &&
    cmake --build "$1" --parallel "$jobs" && "$1/application"
} >log 2>&1

# The build type None does not optimise, which packaging does not need.
alone=(-DBUILD_TESTING=OFF -DRFRK_BUILD_EXAMPLES=OFF -DCMAKE_DISABLE_FIND_PACKAGE_GTest=ON
  -DCMAKE_INSTALL_LIBDIR=lib -DCMAKE_BUILD_TYPE=None -DRFRK_PRECOMPILE_HEADERS=ON)

for shared in ON OFF; do
  prefix=$work/prefix-$shared
  export PKG_CONFIG_PATH=$prefix/lib/pkgconfig
  {
    cmake -S copy -B "library-$shared" "${alone[@]}" -DBUILD_SHARED_LIBS=$shared \
      -DRFRK_ENABLE_FORTRAN=REQUIRED
    cmake --build "library-$shared" --parallel "$jobs"
    cmake --install "library-$shared" --prefix "$prefix"
  } >log 2>&1
  rm -rf "library-$shared"

  with_cmake "c-$shared" C quickstart.c -Drfrk_ROOT="$prefix"
  pass "find_package from C, shared $shared"
  with_cmake "cxx-$shared" CXX quickstart.cpp -Drfrk_ROOT="$prefix"
  pass "find_package from C++, shared $shared"
  with_cmake "fortran-$shared" Fortran quickstart.F90 -Drfrk_ROOT="$prefix" -DCOMPONENT=fortran
  pass "find_package from Fortran, shared $shared"

  read -ra flags < <(pkg-config --cflags --libs rfrk)
  cc -std=c99 -Wall -Werror application/quickstart.c "${flags[@]}" -o by-pkg-config >log 2>&1
  ./by-pkg-config >log 2>&1
  pass "pkg-config from C, shared $shared"
  c++ -std=c++17 -Wall -Werror application/quickstart.cpp "${flags[@]}" -o by-pkg-config >log 2>&1
  ./by-pkg-config >log 2>&1
  pass "pkg-config from C++, shared $shared"
  read -ra flags < <(pkg-config --cflags --libs rfrk-fortran)
  gfortran -Wall -Wno-unused-dummy-argument -Werror application/quickstart.F90 "${flags[@]}" \
    -o by-pkg-config >log 2>&1
  ./by-pkg-config >log 2>&1
  pass "pkg-config from Fortran, shared $shared"
done

cp copy/examples/oscillator.c application
with_cmake auto C oscillator.c -Drfrk_ROOT="$work/prefix-ON" -DLIBRARY=auto
grep -q "rfrk: Observed 400 steps" log
pass "find_package of rfrk::auto"

read -ra flags < <(PKG_CONFIG_PATH=prefix-ON/lib/pkgconfig pkg-config --cflags rfrk)
cc -std=c11 -Werror -fsyntax-only -include rfrk/rfrk.h "${flags[@]}" \
  -x c copy/tests/package/released/rfrk/rfrk.h >log 2>&1
pass "the declarations of release 0.1 hold"

exports() { nm -D --defined-only "$1" | awk '{ print $3 }' | sort; }

# declarations HEADER: what may be declared twice, and an assertion for each enumerator.
declarations() {
  awk '/^typedef enum/ {
         gsub(/.*\{|\}.*|,/, "")
         for (i = 1; i <= NF; ++i) printf "_Static_assert(%s == %d, \"\");\n", $i, i - 1
         next
       }
       { sub(/RFRK_RFRK_H/, "RFRK_RELEASED_H"); print }' "$1"
}

# check_release VERSION COMMIT PROGRAMS...
check_release() {
  local tree=released-$1 library program
  if ! git -C "$source_tree" cat-file -e "$2" 2>/dev/null; then
    echo "SKIPPED: release $1, since this clone lacks commit $2"
    return
  fi
  mkdir "$tree"
  {
    git -C "$source_tree" archive "$2" | tar -x -C "$tree"
    cmake -S "$tree" -B "$tree/build" -DBUILD_TESTING=OFF -DCMAKE_BUILD_TYPE=None \
      -DRFRK_PRECOMPILE_HEADERS=ON
    cmake --build "$tree/build" --parallel "$jobs" --target "${@:3}"
  } >log 2>&1

  declarations "$tree/include/rfrk/rfrk.h" |
    cc -std=c11 -Werror -fsyntax-only -include rfrk/rfrk.h "${flags[@]}" -x c - >log 2>&1
  for library in "$tree"/build/librfrk*.so; do
    comm -23 <(exports "$library") <(exports "prefix-ON/lib/${library##*/}") >log
    [[ ! -s log ]]
  done
  pass "the declarations and symbols of release $1 are all there"

  rm "$tree"/build/librfrk*.so*
  for program in "${@:3}"; do
    LD_LIBRARY_PATH=$work/prefix-ON/lib LD_BIND_NOW=1 "$tree/build/bin/$program" >log 2>&1
  done
  pass "binaries of release $1 run on this library"
}
programs=(quickstart_c quickstart_cpp multirate_demo)
check_release 0.1 ef87306e738548d2fde638a2019676685888185b "${programs[@]}"
check_release 0.2 5f86ea32905c9642744619c5250140e4608979ac "${programs[@]}" quickstart_fortran

# without_fortran NAME REASON [CMAKE ARGS]: the module is left out, or refused if it is required.
without_fortran() {
  cmake -S copy -B "$1" "${alone[@]}" "${@:3}" >log 2>&1
  grep -q "Fortran OFF: .*$2" log
  cmake -S copy -B "$1" -DRFRK_ENABLE_FORTRAN=REQUIRED >log 2>&1 || true
  grep -q "cannot build its Fortran module" log
  pass "no Fortran module: $2"
}
FC=false without_fortran no-compiler "no Fortran compiler"
without_fortran no-modules "cannot read the modules" -DRFRK_SUNDIALS_MODULE_DIR="$work/application"

cmake -S copy/tests/package/external -B external >log 2>&1 || true
grep -q "rfrk knows SUNDIALS 6 and 7, but found 8.10.2" log
pass "the version is checked inside SUNDIALS's own build"

diff <(exports prefix-ON/lib/librfrk.so) \
  <(grep -oP '^RFRK_EXPORT .*?\KRFRK\w+(?=\()' copy/include/rfrk/rfrk.h | sort) >log
pass "the exported symbols are those of rfrk.h"

{
  git -C copy init --initial-branch=main
  git -C copy add .
  git -C copy -c user.name=rfrk -c user.email=rfrk@example.invalid commit -m "A copy to fetch"
} >log 2>&1
fetch=(-DGIT_URL="file://$work/copy" -DRFRK_PRECOMPILE_HEADERS=ON)
with_cmake fetched C quickstart.c "${fetch[@]}"
pass "FetchContent from C, without Fortran"
with_cmake fetched Fortran quickstart.F90 "${fetch[@]}"  # the library's objects serve again
pass "FetchContent from Fortran"
with_cmake fetched-static CXX quickstart.cpp "${fetch[@]}" -DBUILD_SHARED_LIBS=OFF
pass "FetchContent from C++, static"
echo "package: $passed passed, 0 failed"
