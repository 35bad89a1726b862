// How much of the region where a conclusion holds its hypothesis covers, by a plain random sample.
#pragma once

#include <array>
#include <optional>

#include "claims/search/search_run.hpp"

namespace omegamap {

/// Counts of points at which `given` holds, or may hold.
struct Coverage {
    std::uint64_t points = 0;
    std::uint64_t covered = 0;  ///< the conclusion holds, and so does the hypothesis
    std::uint64_t slack = 0;    ///< it holds without the hypothesis
    std::uint64_t unknown = 0;  ///< it may hold, and the point is not known to be either
    std::uint64_t may_be_covered = 0, may_be_slack = 0;  ///< of the unknown ones

    void include(const Coverage& other);
    /// The points at which the conclusion is known to hold.
    std::uint64_t holds() const { return covered + slack; }
    /// The 95% interval of the covered share, whatever the unknown points are.
    std::array<double, 2> interval() const;
};

inline constexpr std::array coverage_counts{&Coverage::points,         &Coverage::covered,
                                            &Coverage::slack,          &Coverage::unknown,
                                            &Coverage::may_be_covered, &Coverage::may_be_slack};

struct CoverageSample {
    Coverage coverage;
    std::optional<Witness> witness;  ///< if a point refutes the claim after all
};

/// Draws independent points from the parameter box, evenly on the scales of the search, until the
/// run's budget of them meet `given`. The result depends on the model and the run alone. Throws
/// EvaluationStopped.
CoverageSample sample_coverage(ClaimTester& tester, const SearchRun& run);

}  // namespace omegamap
