// The books of one expedition: it scores points, pays for them, and confirms what looks violated.
#pragma once

#include <compare>

#include "claims/search/claim_tester.hpp"
#include "claims/search/optimiser/search_space.hpp"
#include "claims/search/search_statistics.hpp"

namespace omegamap {

/// The kind of violation that an expedition is after.
struct Aim {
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

class Trial {
public:
    /// All must outlive this.
    Trial(Prober& prober, std::size_t claim, const SearchSpace& space, Dice& dice, const Aim& aim,
          double budget);

    /// Follows trajectories only if the equilibria already speak against the claim.
    Score glance(const Point& point) { return visit(point, false); }
    /// Follows trajectories if the claim needs them and applies.
    Score test(const Point& point) { return visit(point, true); }

    /// In points of the budget.
    double spent() const { return spent_; }
    const Logbook& logbook() const { return logbook_; }

private:
    Score visit(const Point& point, bool follow);
    Score score(const Assessment& assessment);
    void record(const Point& point, const Assessment& assessment);
    bool pursue(const Point& point, const Starts& starts);

    Prober& prober_;
    std::size_t claim_;
    const SearchSpace& space_;
    Dice& dice_;
    Aim aim_;
    Needs needs_;
    bool both_ways_;
    Logbook logbook_;
    double budget_;
    double spent_ = 0;
    double spent_on_equilibria_ = 0;
};

}  // namespace omegamap
