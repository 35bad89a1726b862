#pragma once

#include <cstdint>

#include "outcome/classifier.hpp"
#include "outcome/space/scene.hpp"
#include "outcome/starts.hpp"

namespace omegamap {

/// A start in space, with every value in the start box. By its number modulo 4 it is constant,
/// smooth, rough or patchy. It is defined on the habitat's own cells, so a finer grid has the
/// same starts.
Profiles draw_profiles(const SpaceScene& scene, const Habitat& habitat, const StartBox& box,
                       const Starts& starts, std::size_t number);

}  // namespace omegamap
