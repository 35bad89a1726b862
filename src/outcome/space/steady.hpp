// Steady profiles: Newton's method finds them, and their spectrum says whether they attract.
#pragma once

#include <optional>

#include "outcome/space/scene.hpp"

namespace omegamap {

/// The steady state that Newton's method reaches from a state, dropping the populations that it
/// takes to 0 or below. Only its anchor and who is present are filled in.
std::optional<SpaceLimit> steady_near(SpaceScene& scene, const Profiles& state);

/// Fills in the rest.
void assess_steady(SpaceScene& scene, SpaceLimit& limit);

/// The bulk below which a population may count as on its way out.
double scarce_bulk(const SpaceScene& scene, std::size_t variable);

/// Whether a state is so near a steady one that the linearisation there rules its motion.
bool in_linear_range(SpaceScene& scene, const SpaceLimit& limit, const Profiles& state);

}  // namespace omegamap
