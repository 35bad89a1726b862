// Scores the points of one search run, counts their cost, and confirms what looks violated.
#pragma once

#include <compare>

#include "claims/search/claim_tester.hpp"
#include "claims/search/optimiser/objective.hpp"
#include "claims/search/search_statistics.hpp"

namespace omegamap {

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
    /// Beside those of the box. A far start is often slow, and many points soon try many of them.
    static constexpr std::size_t usual_far_starts = 4;

    /// All must outlive this.
    Scorer(ClaimTester& tester, std::size_t claim, const SearchSpace& space, RandomStream& random,
           const Objective& objective, double budget);

    /// Follows trajectories only if the equilibria already speak against the claim.
    Score screen(const Point& point) { return visit(point, false, usual_far_starts); }
    /// Follows trajectories if the claim needs them and applies.
    Score test(const Point& point, std::size_t far_starts = usual_far_starts) {
        return visit(point, true, far_starts);
    }
    /// Of the last point. They are charged for if it did not need them.
    const Equilibria& equilibria();
    /// Whether the equilibria are still cheap enough to be computed at each point.
    bool has_hints() const;

    /// In points of the budget.
    double spent() const { return spent_; }
    const SearchStatistics& statistics() const { return statistics_; }

private:
    Score visit(const Point& point, bool follow, std::size_t far_starts);
    Assessment follow_starts(const Starts& starts, std::size_t far_starts, States& extra);
    void charge_equilibria(std::size_t effort);
    Score score(const Assessment& assessment);
    void record(const Point& point, const Assessment& assessment);
    void judge(Assessment& assessment, const Witness& drawn, const States& extra);
    void confirm(const Witness& suspect, std::uint64_t false_alarms);

    ClaimTester& tester_;
    std::size_t claim_;
    const SearchSpace& space_;
    RandomStream& random_;
    Objective objective_;
    Needs needs_;
    bool both_ways_;
    SearchStatistics statistics_;
    double budget_;
    std::uint64_t far_alarms_ = 0;  ///< those dismissed that only far starts had raised
    double cost_of_point_ = 0;      ///< with all its starts: a running mean
    double spent_ = 0;
    double spent_on_equilibria_ = 0;
};

}  // namespace omegamap
