#!/usr/bin/env bash
# unchanged.sh RFRK_RUN BUILD: the program without rfrk, under rfrk-run on two ranks. It fails unless
# observing changes nothing and blames the integrator, and correcting holds u^T M u in every output.
set -euo pipefail
export OMPI_MCA_mpi_yield_when_idle=1
config=(--config "$2/libmass_product.so")

plain=$(mpiexec -n 2 "$2/plain")
printf '\nrfrk-run ./plain\n'
observed=$(mpiexec -n 2 "$1" "$2/plain" 2>&1)
echo "$observed"
[[ $observed == *"$plain"* && $observed == *"The drift is the integrator's"* ]]

printf '\nrfrk-run --correct --config libmass_product.so ./plain\n'
mpiexec -n 2 "$1" --correct "${config[@]}" "$2/plain" 1e-12
