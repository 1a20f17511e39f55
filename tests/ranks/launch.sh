#!/usr/bin/env bash
# Starts ranks on this machine, whatever its cores. Usage: launch.sh MPIEXEC RANKS PROGRAM [ARGUMENT]...
# The settings are Open MPI's, and others pass over them.
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
export OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=^tcp,openib,ofi,uct OMPI_MCA_btl_vader_single_copy_mechanism=none
# Open MPI leaks from modules that it has unloaded by the end, so no suppression can name them.
export LSAN_OPTIONS=detect_leaks=0
((EUID != 0)) || export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
exec "$1" -n "${@:2}"
