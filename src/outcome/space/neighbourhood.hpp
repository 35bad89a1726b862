// The neighbourhood of a limit in which its linearisation rules, so that a start there is decided.
#pragma once

#include "outcome/space/limit.hpp"

namespace omegamap {

/// No neighbourhood is wider, in the coordinates round a state: second-order terms of a smooth
/// model are then a few per cent of the first-order ones.
inline constexpr double widest_radius = 0.02;

/// The bulk below which a population may count as on its way out.
double scarce_bulk(const SpaceScene& scene, std::size_t variable);

/// Shrinks the radius of a limit that attracts, and sets its ceiling, so that the reaction is
/// nearly linear there on every smaller scale too. No other attractor then hides inside.
void fit_neighbourhood(SpaceScene& scene, SpaceLimit& limit);

/// Whether a state is so near a steady one that the linearisation there rules its motion.
bool in_linear_range(SpaceScene& scene, const SpaceLimit& limit, const Profiles& state);

}  // namespace omegamap
