// Starts that are given by a formula, and not drawn.
#pragma once

#include <optional>

#include "model/point_check.hpp"

namespace omegamap {

/// Gives the variable this start, and a box of the size of a whole start. Returns its own copy.
const Formula& set_start(Variable& variable, Formula start);

/// Starts that use each other, directly or through definitions.
std::optional<Flaw> circle_of_starts(const Model& model);

}  // namespace omegamap
