// The search for counterexamples: independent search runs, in batches that may run in parallel.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "claims/search/search_statistics.hpp"

namespace omegamap {

enum class Status : std::uint8_t { refuted, survived, vacuous, inconclusive };

std::string_view name(Status status);

struct StressPlan {
    std::vector<std::size_t> claims;
    std::optional<std::uint64_t> budget{};  ///< points for each claim; by default by what it needs
    std::uint64_t seed = 1;
};

struct ClaimReport {
    std::size_t claim = 0;
    Status status = Status::inconclusive;
    bool finished = false;  ///< refuted, or the whole budget was spent
    SearchStatistics statistics{};
};

/// How the work is shared out; this layer knows nothing of ranks or threads.
struct Workers {
    /// One item's result as bytes, or nothing if interrupted. No two calls at once share a thread.
    using Work = std::function<std::optional<std::string>(std::size_t thread, std::uint64_t item,
                                                          const Interrupt& interrupt)>;
    struct Results {
        std::vector<std::optional<std::string>> items;
        bool stopped = false;
    };

    std::size_t threads = 1;
    /// Does items 0 to `count - 1`. If empty, the calling thread does them.
    std::function<Results(std::uint64_t count, const Work& work)> map{};
    /// Told the runs done and planned, between batches.
    std::function<void(std::uint64_t done, std::uint64_t total)> progress{};
};

/// Unless it is stopped, the result depends on the model and the plan alone.
std::vector<ClaimReport> stress(const Model& model, const StressPlan& plan,
                                const Workers& workers = {});

}  // namespace omegamap
