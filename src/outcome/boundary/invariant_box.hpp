// An orbit that cannot be followed far is unbounded if it lies in a box that
// no orbit leaves, and in all of which one variable moves the same way.
#pragma once

#include "outcome/boundary/escape.hpp"

namespace omegamap {

/// Cheap unless the orbit has been followed for long, and a variable would still grow when huge.
std::optional<Escape> escapes_in_box(DynamicalSystem& system, const Orbit& orbit);

}  // namespace omegamap
