#pragma once

#include <optional>

#include "outcome/ode/rest.hpp"

namespace omegamap {

/// An ellipsoid about a linearly stable steady state in which the full field contracts, so that
/// everything in it drains there. Empty if there is none of a size that rounding can resolve.
std::optional<Region> rest_trap(Scene& scene, const Rest& rest, Chart& chart,
                                const Matrix& jacobian, const std::vector<Mode>& spectrum);

}  // namespace omegamap
