// How this process was started, and the start of MPI.
#pragma once

namespace omegamap {

/// How many copies of this program a launcher says that it started; 0 without a launcher.
int launched_copies();

/// Whether this is rank 0 of MPI_COMM_WORLD. MPI must have been started.
bool is_first_rank();

/// Starts MPI unless the program has, and then ends it at exit.
void start_mpi();

}  // namespace omegamap
