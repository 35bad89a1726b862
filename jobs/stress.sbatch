#!/usr/bin/env bash
# sbatch [SLURM-OPTION...] jobs/stress.sbatch MODEL [STRESS-OPTION...]
#
# Runs a search of any length: shortly before its time limit the job reports what it has, requeues
# itself and resumes. It does not requeue after a failure, or if it finished no part of the search.
#
#SBATCH --job-name=omegamap-stress
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@120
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
launch=(srun)
# srun's plugin for your MPI, one of `srun --mpi=list`. Without it, the first that works is taken.
# export SLURM_MPI_TYPE=pmix
# PMIx's default fence can let a rank send to one still in MPI_Init, which then crashes.
export SLURM_PMIX_FENCE=${SLURM_PMIX_FENCE:-ring}
# ---- End of site settings -----------------------------------------------------------------------

set -u
if (($# < 1)) || [[ -z ${SLURM_JOB_ID:-} ]]; then
    echo "usage: sbatch jobs/stress.sbatch MODEL [STRESS-OPTION...]" >&2
    exit 2
fi
export OMP_NUM_THREADS=${SLURM_CPUS_PER_TASK:-1}
# --wait ends the other ranks if one dies.
launch+=(--cpus-per-task="$OMP_NUM_THREADS" --wait=30)
# The site's default first. With a wrong plugin the ranks abort, hang or do not find each other.
if [[ -z ${SLURM_MPI_TYPE:-} ]]; then
    for plugin in '' pmix pmi2 cray_shasta; do
        (ulimit -c 0 && exec env ${plugin:+SLURM_MPI_TYPE="$plugin"} \
            timeout 120 "${launch[@]}" "$omegamap" ranks) &>/dev/null </dev/null || continue
        if [[ -n $plugin ]]; then
            export SLURM_MPI_TYPE=$plugin
            echo "srun's default does not start MPI here, so SLURM_MPI_TYPE=$plugin is used." >&2
        fi
        break
    done
fi

# Named after the arguments, so that the same line goes on from it and other jobs keep apart.
checkpoint=stress-$(printf '%s\0' "$@" | cksum | cut -d ' ' -f 1).checkpoint
resume=(--resume --checkpoint "$checkpoint")
for argument; do
    case $argument in --resume | --checkpoint | --checkpoint=*) resume=(--resume) ;; esac
done

result=$(mktemp)
trap 'rm -f "$result"' EXIT

# In the background, so that the warning can be passed on.
"${launch[@]}" "$omegamap" stress "$@" "${resume[@]}" >"$result" &
step=$!
trap 'kill -USR1 "$step"' USR1
# After scancel the ranks still report what they have.
cancelled=false
trap 'cancelled=true' TERM
# A signal ends a wait early.
while kill -0 "$step" 2>/dev/null; do wait "$step"; done
wait "$step"
status=$?
cat "$result" || exit 1

if ((status == 0)); then rm -f "$checkpoint"; fi
if ((status != 75)) || $cancelled; then exit "$status"; fi
if ! grep -qE '("computed"|finished in this run): [1-9]' "$result"; then
    echo "No part of the search was finished, so the job is not requeued. Give it more time." >&2
    exit "$status"
fi
# One task of an array has the array's own number, by which all its tasks would be requeued.
job=$SLURM_JOB_ID
if [[ -n ${SLURM_ARRAY_TASK_ID:-} ]]; then job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID; fi
echo "Requeueing job $job." >&2
scontrol requeue "$job"
