#pragma once

#include "claims/search/optimiser/search_space.hpp"

namespace omegamap {

/// The kind of violation that a search run is after.
struct Objective {
    bool reverse = false;  ///< of an `iff`: the conclusion without the hypothesis
    bool relative = true;  ///< which of the margins to climb
    std::size_t part = 0;  ///< the conclusion, or one of the conditions that it joins by `and`
};

/// Of a claim's run with this number. Runs take turns at the directions of an `iff` and at the
/// parts of a conjunction, since the margin of one part can hide another's.
Objective objective_of(const Assessor& assessor, std::size_t claim, std::uint64_t number,
                       RandomStream& random);

/// Does a condition ask for outcomes or counts, which change where the equilibria do?
bool is_qualitative(const Program& program, std::size_t condition);

/// Does the margin of a condition come from trajectories?
bool measured_on_orbits(const Program& program, std::size_t condition);

}  // namespace omegamap
