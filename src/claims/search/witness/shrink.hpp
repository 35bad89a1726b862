#pragma once

#include "claims/search/claim_tester.hpp"
#include "claims/search/optimiser/search_space.hpp"

namespace omegamap {

/// How hard a point is to check by hand: least for 1, then for few digits near 1.
double awkwardness(std::span<const double> point);

/// Rounds a suspect as far as its evidence stays as strong, and then confirms it. Gives nothing if
/// neither it nor a rounder one is confirmed.
std::optional<Witness> shrink(ClaimTester& tester, std::size_t claim, const SearchSpace& space,
                              const Witness& suspect, RandomStream& random);

}  // namespace omegamap
