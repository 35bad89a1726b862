#pragma once

#include <vector>

#include "claims/algebra/steady_system.hpp"

namespace omegamap {

struct Roots {
    std::vector<Box> boxes;  ///< disjoint, each proved to hold one root
    bool complete = false;   ///< proved that there are no others
    std::size_t effort = 0;  ///< the boxes examined, times the cost of one
};

/// The roots with positive populations, by subdividing the whole unbounded orthant. If that runs
/// out of effort, Newton's method looks for more from points spread over what is left.
Roots branch_and_prune(SteadySystem& system);

}  // namespace omegamap
