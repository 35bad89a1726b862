// A semi-stable cycle attracts from one side and repels on the other, so the
// smallest error carries an orbit through it. Starts that come near one are undecided.
#pragma once

#include "outcome/periodic/neighbourhood.hpp"

namespace omegamap {

/// If on some side of a cycle the return map does not move orbits, in the sense of its multiplier,
/// by more than the error of their steps: the neighbourhood round it. For an orbit that only
/// `lingers`, on what may be no cycle, the map must be seen to move them the other way there.
std::shared_ptr<CycleNeighbourhood> fold_of_cycles(DynamicalSystem& system, const Cycle& cycle,
                                                   bool lingers);

}  // namespace omegamap
