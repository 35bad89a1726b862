// One self-contained piece of the search for a counterexample.
#pragma once

#include "claims/search/claim_tester.hpp"
#include "claims/search/search_statistics.hpp"

namespace omegamap {

struct SearchRun {
    std::size_t claim = 0;
    std::uint64_t seed = 1;
    std::uint64_t number = 0;  ///< among the claim's runs
    std::uint64_t budget = 0;  ///< points
    /// Tried first, after the defaults and whatever the budget: the parameters of other claims'
    /// witnesses.
    std::vector<std::vector<double>> first_points{};
};

/// Tries the defaults, the first points and the corners. Then it samples where the hypothesis
/// holds, tries its edges exactly and from just inside, seeks bifurcations, and climbs the
/// conclusion's margin. Stops at the first confirmed witness. The result depends on the model and
/// the run alone. Throws EvaluationStopped.
SearchStatistics run_search(ClaimTester& tester, const SearchRun& search_run);

}  // namespace omegamap
