#pragma once

#include <functional>

#include "outcome/classifier.hpp"
#include "outcome/space/check.hpp"

namespace omegamap {

/// Follows every start, which `draw` gives by its number, for at most `steps` steps.
Portrait take_space_census(SpaceScene& scene, GridCheck& check, const Starts& starts,
                           const std::function<Profiles(std::size_t)>& draw, std::uint64_t steps);

}  // namespace omegamap
