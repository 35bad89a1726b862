// The batch job to suggest for a survey.
#pragma once

#include <cstdint>

namespace omegamap {

struct JobSize {
    std::uint64_t nodes = 1;
    std::uint64_t threads = 1;  ///< on each node
    double minutes = 0;         ///< the time limit
};

/// Sites bill whole nodes, so this takes as few as will do, and fills them. `slowest` is the
/// seconds of the costliest point.
JobSize suggest_job(double core_seconds, double slowest, std::uint64_t points,
                    std::uint64_t cores_per_node);

/// All of this machine's physical cores, whichever of them this process may use.
std::uint64_t cores_of_this_node();

}  // namespace omegamap
