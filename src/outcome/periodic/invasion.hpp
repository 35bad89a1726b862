#pragma once

#include "outcome/periodic/return_map.hpp"

namespace omegamap {

/// Empty unless the dying populations, brought in rare in the proportions of `y`, all decline
/// everywhere. Where they are linear when rare, that decline bounds the dominant multiplier below 1
/// (Collatz and Wielandt), whether or not each has a factor of its own.
std::optional<Invasion> repelled_invasion(DynamicalSystem& system, const Cycle& cycle,
                                          const State& y);

}  // namespace omegamap
