// Steady profiles: Newton's method finds them, and their spectrum says whether they attract.
#pragma once

#include <optional>

#include "outcome/space/limit.hpp"

namespace omegamap {

/// The steady state that Newton's method reaches from a state, dropping the populations that it
/// takes to 0 or below. Only its anchor and who is present are filled in.
std::optional<SpaceLimit> steady_near(SpaceScene& scene, const Profiles& state);

/// Fills in the rest.
void assess_steady(SpaceScene& scene, SpaceLimit& limit);

}  // namespace omegamap
