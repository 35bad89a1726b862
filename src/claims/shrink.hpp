#pragma once

#include "claims/prober.hpp"
#include "claims/search_space.hpp"

namespace omegamap {

/// How hard a point is to check by hand: least for 1, then for few digits near 1.
double awkwardness(std::span<const double> point);

/// A confirmed witness with evidence as strong and parameters as round as can be found.
Witness shrink(Prober& prober, std::size_t claim, const SearchSpace& space, const Witness& witness,
               Dice& dice);

}  // namespace omegamap
