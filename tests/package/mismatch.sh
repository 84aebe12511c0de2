#!/usr/bin/env bash
# mismatch.sh BUILD ITS_SUNDIALS ANOTHER_SUNDIALS THAT_ONES_BUILD: on the other SUNDIALS, the library
# in BUILD loads and names both versions, and so does its rfrk-run.
set -euo pipefail
version_in() { grep -oP '#define SUNDIALS_VERSION +"\K[0-9.]+' "$1/include/sundials/sundials_config.h"; }
expected="built with SUNDIALS $(version_in "$2"), but the program has loaded SUNDIALS $(version_in "$3")"

said=$(LD_LIBRARY_PATH=$3/lib "$1/tests/first_call" "$1/librfrk.so" 2>&1) || true
[[ $said == *"$expected"* ]] || { echo "FAILED: expected \"$expected\", got \"$said\"" && exit 1; }
echo "ok: a library that was $expected says so"

expected="uses SUNDIALS $(version_in "$3") .* another SUNDIALS, $(version_in "$2")"
status=0
said=$("$1/bin/rfrk-run" "$4/bin/plain_oscillator" 2>&1) || status=$?
[[ $status == 125 && $said =~ $expected ]] || { echo "FAILED: status $status, \"$said\"" && exit 1; }
echo "ok: its rfrk-run refuses a program on SUNDIALS $(version_in "$3")"
