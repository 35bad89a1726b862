#pragma once

#include <string>
#include <vector>

#include "claims/search/stress.hpp"

namespace omegamap {

struct StressReport {
    const Model* model = nullptr;
    std::uint64_t seed = 1;
    std::vector<ClaimReport> claims;
    std::vector<std::string> files;  ///< per claim: where its witness was written, if it was
};

std::string stress_text(const StressReport& report);
std::string stress_json(const StressReport& report);

}  // namespace omegamap
