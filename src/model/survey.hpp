// A survey file after reading: checked, and not changed again.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "model/model.hpp"
#include "model/numerics.hpp"

namespace omegamap {

struct Axis {
    std::size_t parameter = 0;
    double from = 0;
    double to = 0;
    Scale scale = Scale::linear;
    std::vector<double> values;  ///< of a grid; empty if the survey is sampled
};

/// The value `share` of the way along. In extended precision, so round values come out round.
double axis_value(const Axis& axis, long double share);

struct Survey {
    std::string text;
    Model model;
    std::size_t starts = 1024;
    std::uint64_t seed = 1;
    std::uint64_t samples = 0;       ///< Sobol points; 0 for a grid
    std::vector<double> parameters;  ///< all of the model's: the defaults, with `[fixed]` applied
    std::vector<Axis> axes;
    Numerics numerics;
};

}  // namespace omegamap
