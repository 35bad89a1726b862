// Scores the points of one search run, counts their cost, and confirms what looks violated.
#pragma once

#include <compare>

#include "claims/search/claim_tester.hpp"
#include "claims/search/optimiser/search_space.hpp"
#include "claims/search/search_statistics.hpp"

namespace omegamap {

/// The kind of violation that a search run is after.
struct Objective {
    bool reverse = false;  ///< of an `iff`: the conclusion without the hypothesis
    bool relative = true;  ///< which of the margins to climb
    std::size_t part = 0;  ///< the conclusion, or one of the conditions that it joins by `and`
};

/// How far a point is from such a violation. Less is nearer.
struct Score {
    int obstacles =
        2;  ///< 2: `given` does not hold; 1: the hypothesis is not as wanted; 0: neither
    double distance = unlimited;  ///< the margin of the first obstacle, or of the conclusion

    // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 sees the 0 that <=> compares with
    auto operator<=>(const Score&) const = default;
};

class Scorer {
public:
    /// All must outlive this.
    Scorer(ClaimTester& tester, std::size_t claim, const SearchSpace& space, RandomStream& random,
           const Objective& objective, double budget);

    /// Follows trajectories only if the equilibria already speak against the claim.
    Score screen(const Point& point) { return visit(point, false); }
    /// Follows trajectories if the claim needs them and applies.
    Score test(const Point& point) { return visit(point, true); }

    /// In points of the budget.
    double spent() const { return spent_; }
    const SearchStatistics& statistics() const { return statistics_; }

private:
    Score visit(const Point& point, bool follow);
    Score score(const Assessment& assessment);
    void record(const Point& point, const Assessment& assessment);
    bool confirm_violation(const Point& point, const Starts& starts);

    ClaimTester& tester_;
    std::size_t claim_;
    const SearchSpace& space_;
    RandomStream& random_;
    Objective objective_;
    Needs needs_;
    bool both_ways_;
    SearchStatistics statistics_;
    double budget_;
    double spent_ = 0;
    double spent_on_equilibria_ = 0;
};

}  // namespace omegamap
