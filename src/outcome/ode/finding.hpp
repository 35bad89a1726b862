#pragma once

#include <cstddef>
#include <optional>

#include "outcome/portrait.hpp"

namespace omegamap {

/// What came of examining one rider. At most one field is set.
struct Finding {
    bool new_trap = false;  ///< which says nothing yet of where this rider goes
    std::optional<std::size_t> attractor = {};
    std::optional<Reason> reason = {};

    bool any() const { return new_trap || attractor || reason; }
};

}  // namespace omegamap
