// What is left to do in an atlas.
#pragma once

#include <vector>

#include "atlas/reader.hpp"
#include "outcome/classifier.hpp"
#include "survey/parallel/schedule.hpp"
#include "survey/process/world.hpp"

namespace omegamap {

struct RemainingWork {
    std::vector<Tile> gaps;  ///< the pending and the damaged points
    std::uint64_t done = 0;
    std::uint64_t damaged = 0;
};

/// Collective: each rank reads a share. If one was stopped, some points are in neither `gaps` nor
/// `done`.
RemainingWork find_remaining_work(const World& world, const AtlasReader& reader,
                                  const Interrupt& stop);

}  // namespace omegamap
