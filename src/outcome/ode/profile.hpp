#pragma once

#include <optional>

#include "outcome/ode/returns.hpp"

namespace omegamap {

struct Profile {
    Attractor attractor;    ///< with its extent, means and trace
    double size = 0;        ///< the largest scaled range of a survivor
    double divergence = 0;  ///< the mean divergence of the field over the survivors
};

/// Measures the orbit from `y` over one return of the map.
std::optional<Profile> profile(Scene& scene, const ReturnMap& map, const Face& face, const State& y,
                               Motion motion);

}  // namespace omegamap
