#pragma once

#include <optional>
#include <string>

#include "claims/search/witness/witness.hpp"

namespace omegamap {

struct Verification {
    std::optional<Evidence> evidence;  ///< none if the witness does not refute its claim
    std::string account;               ///< in words, for a reader who wants to check it
};

/// Recomputes everything from the model and the parameters: nothing that the file says about the
/// result is trusted.
Verification verify(const WitnessFile& file);

}  // namespace omegamap
