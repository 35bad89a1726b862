// Orbits that go to infinity. Size alone shows nothing, since a boom of any height may end.
#pragma once

#include "outcome/system.hpp"

namespace omegamap {

/// Whether a signed variable has reached the end of the range of a double, where it would pass for
/// an absent one.
bool has_overflowed(DynamicalSystem& system, const State& y);

/// What the populations do as an orbit escapes, as far as that is known.
struct Escape {
    Mask rising = 0;  ///< to infinity
    Mask dying = 0;
};

/// For an orbit that is past the escape size or whose steps collapsed: whether it goes to infinity.
/// Empty may only mean that it is too early to say.
std::optional<Escape> escapes(DynamicalSystem& system, const Orbit& orbit);

/// Whether the start of an orbit that escapes does so on a finer grid too, and fast enough that its
/// growth is not the grid's error.
bool escapes_on_other_grid(DynamicalSystem& system, const State& start, const Orbit& escaped);

}  // namespace omegamap
