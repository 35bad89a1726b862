#pragma once

#include <optional>
#include <vector>

#include "outcome/ode/window.hpp"

namespace omegamap {

/// Recognises an attracting heteroclinic cycle on the boundary: some populations dip ever deeper,
/// by a constant factor, between bounded recoveries.
class HeteroclinicSearch {
public:
    std::optional<Attractor> probe(Scene& scene, const Window& window);

private:
    /// The factors that have held at a far greater depth.
    std::vector<double> confirmed_;
};

}  // namespace omegamap
