#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "claims/search/stress.hpp"

namespace omegamap {

struct EarlyStop {
    std::uint64_t computed = 0;  ///< search runs finished since the program started
    std::string checkpoint;      ///< empty if they were not saved
};

struct StressReport {
    const Model* model = nullptr;
    std::uint64_t seed = 1;
    std::vector<ClaimReport> claims;
    std::optional<EarlyStop> stop{};
    /// Where the witnesses of those claims and of their parts were written, if they were.
    std::map<const SearchReport*, std::string> files{};
};

std::string stress_text(const StressReport& report);
std::string stress_json(const StressReport& report);

}  // namespace omegamap
