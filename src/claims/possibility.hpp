#pragma once

#include "claims/program.hpp"

namespace omegamap {

/// False if a condition fails whatever the equations and parameters are, by the meanings of its
/// terms alone.
bool can_hold(const Model& model, const Program& program, std::size_t condition);

}  // namespace omegamap
