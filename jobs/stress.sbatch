#!/usr/bin/env bash
# sbatch [SLURM-OPTION...] jobs/stress.sbatch MODEL [STRESS-OPTION...]
#
# Searches for counterexamples. Shortly before its time limit it stops and reports what it has.
#
#SBATCH --job-name=omegamap-stress
#SBATCH --signal=USR1@120
#
# ---- Site settings: change these, or give sbatch the options ------------------------------------
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=2
#SBATCH --time=1:00:00
##SBATCH --account=
##SBATCH --partition=
# module load openmpi hdf5
omegamap=${OMEGAMAP:-$(command -v omegamap || echo build/release/omegamap)}
launch=(srun --mpi=pmix)
# The default fence can let a rank send to one still in MPI_Init, which then crashes.
export SLURM_PMIX_FENCE=${SLURM_PMIX_FENCE:-ring}
# ---- End of site settings -----------------------------------------------------------------------

export OMP_NUM_THREADS=${SLURM_CPUS_PER_TASK:-1}
exec "${launch[@]}" --cpus-per-task="$OMP_NUM_THREADS" --wait=30 "$omegamap" stress "$@"
