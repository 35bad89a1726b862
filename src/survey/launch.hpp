// How this process was started, and the start of MPI.
#pragma once

namespace omegamap {

/// How many copies of this program a launcher says that it started; 0 without a launcher.
int launched_copies();

/// Starts MPI unless the program has, and then ends it at exit.
void start_mpi();

}  // namespace omegamap
