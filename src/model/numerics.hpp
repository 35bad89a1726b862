#pragma once

#include <cstddef>
#include <cstdint>

namespace omegamap {

/// The `[numerics]` table of a survey.
struct Numerics {
    /// The error allowed in one step: relative in populations.
    double tolerance = 1e-8;
    /// Stop a start once it is in a region known to lead to an attractor, and take rough steps
    /// on the way there.
    bool shortcuts = true;
    /// The budget of one start, in explicit steps; a stiff step counts as several.
    std::uint64_t max_steps = 2'000'000;
    /// The attractors of one point that an atlas has room for.
    std::size_t attractors = 4;
    /// Not a key of the file: follow the starts with another stepper, as an independent check.
    bool second_opinion = false;
};

}  // namespace omegamap
