#!/usr/bin/env bash
# Installs what is missing, builds omegamap, surveys the benchmark plane on two ranks and shows it.
set -euo pipefail
cd "$(dirname "$0")/.."

jobs/install-packages.sh build
cmake --preset release --log-level=WARNING
cmake --build --preset release --target omegamap

omegamap=build/release/omegamap
atlas=build/benchmark-plane.h5
# Both ranks are on this machine, which may have one core, or be a container with only root in it.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
export OMPI_MCA_btl_vader_single_copy_mechanism=none OMPI_MCA_oob_tcp_if_include=lo
progress=lines
if [[ -t 2 ]]; then progress=bar; fi
mpirun -n 2 --bind-to none \
    "$omegamap" run jobs/benchmark-plane.toml -o "$atlas" --force --progress "$progress"
echo
"$omegamap" summary "$atlas"
echo
echo "The program is $PWD/$omegamap; try it with --help."
