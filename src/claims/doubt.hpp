#pragma once

#include <string>

namespace omegamap {

/// Why something is unknown.
struct Doubt {
    std::string cause;  ///< a word for its kind
    std::string text;   ///< a clause that a user can act on
};

}  // namespace omegamap
