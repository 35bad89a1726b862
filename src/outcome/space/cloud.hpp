// Aperiodic attractors in space, known by their Lyapunov exponent and steady statistics.
#pragma once

#include <optional>

#include "outcome/space/limit.hpp"

namespace omegamap {

/// The steps for which an orbit is watched before it is called aperiodic: about a hundred turns.
inline constexpr std::uint64_t cloud_steps = 12'000;

/// The chaotic or quasi-periodic set that an orbit of the `present` variables is on, if it is
/// seen to be on one.
std::optional<SpaceLimit> cloud_from(SpaceScene& scene, const SpaceSample& start,
                                     std::uint64_t present);

/// Whether a neighbour of an orbit soon parts from it, as under chaos and on no cycle or torus.
bool is_sensitive(SpaceScene& scene, const SpaceSample& start, std::uint64_t present);

}  // namespace omegamap
