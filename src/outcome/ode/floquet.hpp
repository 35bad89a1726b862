// The exponents of a cycle: within its face, and of the populations that are absent from it.
#pragma once

#include <optional>

#include "outcome/ode/profile.hpp"
#include "outcome/ode/shooting.hpp"

namespace omegamap {

/// The largest non-trivial exponent within the cycle's face; -infinity if there is none.
double internal_exponent(Scene& scene, const Cycle& cycle, const Profile& measured);

/// Populations this many e-folds down stay negligible through any rise within one period.
inline constexpr double sunk_level = -5000;

struct Invasion {
    double exponent = 0;  ///< the largest growth rate of a dying population when rare
    /// Logarithms of proportions, at most 0, in which every dying population falls over one
    /// return, and by how much each does.
    State shape, fall;
};

/// Empty unless the dying populations, brought in rare in the proportions of `y`, all decline.
/// Where they are linear when rare, that decline bounds the dominant multiplier below 1 (Collatz
/// and Wielandt), whether or not each has a factor of its own.
std::optional<Invasion> repelled_invasion(Scene& scene, const Cycle& cycle, const State& y);

}  // namespace omegamap
