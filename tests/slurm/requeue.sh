#!/usr/bin/env bash
# requeue.sh OMEGAMAP: the shipped batch scripts on a real Slurm of two nodes.
# Ends with 77, and says why, where Slurm cannot be started, unless OMEGAMAP_REQUIRE_SLURM is set.
set -euo pipefail
PATH=$PATH:/usr/sbin
here=$(cd "$(dirname "$0")" && pwd)
export OMEGAMAP=$1

skip() {
    echo "Slurm cannot be tested here: $*"
    if [[ -n ${OMEGAMAP_REQUIRE_SLURM:-} ]]; then exit 1; fi
    exit 77
}

((EUID == 0)) || skip "its daemons need root"
for program in slurmctld slurmd sbatch munged ip; do
    command -v "$program" >/dev/null || skip "$program is missing (jobs/install-packages.sh slurm)"
done
# srun listens on every interface, so it gets a network with only loopback in it.
if [[ ${2:-} != inside ]]; then
    unshare --net --uts true || skip "it needs a network namespace of its own"
    exec unshare --net --uts "$0" "$1" inside
fi
ip link set lo up
# With 127.0.0.1 alone the resolver concludes that there is no IPv4.
ip address add 127.0.0.2/8 dev lo
hostname localhost
export HOSTNAME=localhost

work=$(mktemp -d /tmp/omegamap-XXXXXX)
finish() {
    (($? == 0)) || tail -n 20 "$work"/*.out "$work"/cluster/*.log || true
    "$here/local-slurm" down "$work/cluster"
    rm -rf "$work"
}
trap finish EXIT
trap 'echo "line $LINENO failed: $BASH_COMMAND"' ERR
cd "$work"
settings=$("$here/local-slurm" up cluster)
eval "$settings"
# The two nodes talk as real ones do.
export OMPI_MCA_btl=self,tcp

wait_for() {
    local deadline=$((SECONDS + 120))
    until "$@"; do
        ((SECONDS < deadline)) || return 1
        sleep 0.1
    done
}
submit() { sbatch --parsable --cpus-per-task=1 "$here/../../jobs/$1" "${@:2}"; }
has_ended() {
    local listed
    listed=$(squeue --noheader --jobs "$1") && [[ -z $listed ]]
}
has_points() { "$OMEGAMAP" summary "$1" --json 2>/dev/null | grep '"done": [1-9]' >/dev/null; }
# expect_end JOB RESTARTS EXIT-CODE
expect_end() {
    wait_for has_ended "$1"
    scontrol --oneliner show job "$1" | grep "Restarts=$2 .*ExitCode=$3:0"
}

# plane SIDE: the benchmark plane with that many points each way.
plane() { sed "s/points = 64/points = $1/" "$here/../../jobs/benchmark-plane.toml"; }

# Six seconds of CPU time however fast the machine, so that a signal finds the job at work. An even
# side puts no points on the threshold E = 1.5, where they are slow.
plane 12 >plane.toml
side=$("$OMEGAMAP" estimate plane.toml --json |
    awk '/"core_hours":/ { printf "%d", 2 * int(6 * sqrt(6 / (3600 * $2))) }')
plane "$side" >plane.toml
# An array's last task has the array's own number, and its requeueing must leave the other alone.
cat >omegamap-task <<TASK
#!/bin/sh
[ "\$SLURM_ARRAY_TASK_ID \$1" = '0 run' ] || exec "$OMEGAMAP" "\$@"
TASK
chmod +x omegamap-task
array=$(OMEGAMAP=$work/omegamap-task SBATCH_ARRAY_INX=0-1 submit survey.sbatch plane.toml atlas.h5)
job=${array}_1
wait_for has_points atlas.h5
# As the warning before the time limit is sent.
scancel --batch --signal=USR1 "$job"

# Several seconds of work, in many runs.
search=(cantrell-cosner --claim equilibrium-exists --budget 3e5 --json)
long=$(submit stress.sbatch "${search[@]}" --checkpoint long.checkpoint)
wait_for test -s long.checkpoint
cp long.checkpoint begun
has_searched() { ! cmp -s long.checkpoint begun; }
wait_for has_searched
scancel --batch --signal=USR1 "$long"

# While those jobs wait for their second turn: jobs that must not be requeued, and name their plugin.
export SLURM_MPI_TYPE=pmix
plane 200 >endless.toml
cancelled=$(submit survey.sbatch endless.toml cancelled.h5)
wait_for has_points cancelled.h5
scancel "$cancelled"
wait_for has_ended "$cancelled"
scontrol --oneliner show job "$cancelled" | grep 'JobState=CANCELLED .*Restarts=0 '
has_points cancelled.h5
"$OMEGAMAP" summary cancelled.h5 --json | grep '"damaged": 0'

failing=$(submit survey.sbatch missing.toml other.h5)
idle=$(submit survey.sbatch plane.toml idle.h5 --max-time 0)
expect_end "$failing" 0 2
expect_end "$idle" 0 75
grep 'not requeued' "slurm-$idle.out"
[[ $(grep -c SLURM_MPI_TYPE "slurm-$idle.out") == 0 ]]

idle=$(submit stress.sbatch li-she --max-time 0)
expect_end "$idle" 0 75
grep 'not requeued' "slurm-$idle.out"
rm stress-*.checkpoint

unset SLURM_MPI_TYPE
short=$(submit stress.sbatch cantrell-cosner --claim equilibrium-exists --budget 200 --json)
expect_end "$short" 0 0
grep '"status": "survived"' "slurm-$short.out"
[[ -z $(find . -maxdepth 1 -name 'stress-*.checkpoint') ]]

"$OMEGAMAP" run plane.toml -o plain.h5
expect_end "$job" 1 0
expect_end "${array}_0" 0 0
# This cluster's default is no plugin at all.
grep 'SLURM_MPI_TYPE=pmix is used' "slurm-$job.out"
grep '"complete": false' "slurm-$job.out"
[[ $(grep -c 'on 2 ranks' "slurm-$job.out") == 2 ]]
cmp atlas.h5 plain.h5

"$OMEGAMAP" stress "${search[@]}" >plain.json
expect_end "$long" 1 0
grep '"complete": false' "slurm-$long.out"
tail -n "$(wc -l <plain.json)" "slurm-$long.out" | cmp - plain.json
