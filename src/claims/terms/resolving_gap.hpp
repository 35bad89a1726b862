// Samples can all miss a pulse, and then agree with one another. Intervals cannot.
#pragma once

#include <optional>

#include "expr/interval.hpp"

namespace omegamap {

/// A gap between samples at which they show nearly the whole range of every part of a tape that
/// depends on the input `time` and on parameters alone. None if that takes too many.
std::optional<double> resolving_gap(const Tape& tape, std::size_t time, const Box& parameters,
                                    double period);

}  // namespace omegamap
