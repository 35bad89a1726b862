// The parts of a hypothesis, and the claims that are left when one is dropped.
#pragma once

#include <string>
#include <vector>

#include "model/model.hpp"

namespace omegamap {

struct HypothesisPart {
    std::string text;
    /// The claim with the part denied: a counterexample is a point where this part alone fails.
    Claim denied;
    /// The claim without the part. It also speaks of points where the part has no known value.
    Claim dropped;
};

/// The conditions that the hypothesis joins by `and`, in the order written and each once. It looks
/// through definitions and `not (a or b)`. A claim without a hypothesis has none.
std::vector<HypothesisPart> hypothesis_parts(const Model& model, std::size_t claim);

}  // namespace omegamap
