#pragma once

#include "outcome/classifier.hpp"
#include "outcome/ode/scene.hpp"
#include "outcome/starts.hpp"

namespace omegamap {

/// Follows every start of one point until it is decided or its budget is spent. `riders` is work
/// space. The scene and the box must be bound to the point.
Portrait take_census(Scene& scene, const StartBox& box, const Starts& starts,
                     std::vector<Rider>& riders);

}  // namespace omegamap
