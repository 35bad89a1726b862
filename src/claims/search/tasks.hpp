// The pieces of work in a stress test: their budgets, their runs and what those found.
#pragma once

#include "claims/search/record.hpp"
#include "claims/search/sharpen/coverage.hpp"

namespace omegamap {

/// Of one run, or of several.
struct Findings {
    SearchStatistics statistics;
    Coverage coverage;
    /// Holds a witness if sharpening has come upon one against the claim as it stands.
    SearchStatistics of_whole;

    void include(const Findings& other);
};

std::string to_bytes(const Findings& findings);
Findings findings_from_bytes(const std::string& bytes, std::size_t parameters);
/// Differs between two builds that would misread each other's findings.
std::string findings_layout(std::size_t parameters);

/// How a budget of points is cut into runs.
struct Allocation {
    std::uint64_t budget = 0;
    std::uint64_t runs = 0;
    bool is_one_point = false;  ///< the claim leaves no parameter free

    std::uint64_t budget_of(std::uint64_t run) const {
        return budget / runs + (run < budget % runs ? 1 : 0);
    }
};

/// Without a budget, the default for what the claim needs.
Allocation allocation_for(Assessor& assessor, std::size_t claim,
                          std::optional<std::uint64_t> budget);

struct Task {
    enum class Kind : std::uint8_t {
        claim,         ///< the search for a counterexample to a claim of the plan
        part_denied,   ///< the same where one part of its hypothesis alone fails
        part_dropped,  ///< without that part; it follows the last, and waits for it to find nothing
        coverage,      ///< the sample for the claim's coverage
    };

    Kind kind = Kind::claim;
    std::size_t claim = 0;
    std::size_t whole = 0;  ///< the task of kind `claim` that it belongs to, or is
    Allocation allocation{};
    std::string text{};  ///< of a part

    std::uint64_t done = 0;   ///< runs
    std::uint64_t tried = 0;  ///< of all tasks' witnesses, in the order found
    Findings findings{};
};

/// A run of a task that belongs to the claim `whole`. Throws EvaluationStopped.
Findings run_task(ClaimTester& tester, Task::Kind kind, std::size_t whole, const SearchRun& run);

}  // namespace omegamap
