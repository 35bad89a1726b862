// True claims, each with a twin that a slip has made false. Which is which follows from the
// mathematics in weakened.cpp, and never from a run.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace omegamap {

struct WeakenedClaim {
    std::string family;
    std::string slip;  ///< "constant", "dropped" or "sign"
    /// The false claim fails in at most this share of the box of parameters; 1 if that is not
    /// known.
    double share = 1;
    /// A model file whose last two claims are "true" and "false".
    std::string model;
};

/// One of each family. `share` is between 1e-6 and 0.1; the seed chooses the generated models.
std::vector<WeakenedClaim> weakened_claims(double share, std::uint64_t seed);

}  // namespace omegamap
