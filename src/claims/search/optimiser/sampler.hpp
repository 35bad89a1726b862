// The moves that the phases of a search run are made of, within its budget.
#pragma once

#include <functional>

#include "claims/search/optimiser/scorer.hpp"
#include "claims/search/search_run.hpp"

namespace omegamap {

struct Candidate {
    Unit unit;
    Score score;
};

class Sampler {
public:
    /// A climb ends after this many steps for each free parameter.
    static constexpr std::size_t steps_per_parameter = 150;
    /// The finest distance tried without trajectories, as a power of ten of a range.
    static constexpr double finest_decade = 10;

    /// The tester must outlive this.
    Sampler(ClaimTester& tester, const SearchRun& search_run);
    Sampler(const Sampler&) = delete;
    Sampler& operator=(const Sampler&) = delete;

    const CompiledClaim& claim;
    const double budget;
    RandomStream random;
    const SearchSpace space;
    const Objective objective;
    Scorer scorer;
    const bool is_discretised;
    const double decades;  ///< the finest distance at which this claim is tested in full
    const bool is_blind;   ///< whether the claim applies cannot be told without trajectories
    std::vector<Candidate> samples;  ///< tested candidates where the claim applies

    /// Whether there is no witness yet, and less than this share of the budget is spent.
    bool within(double share) const;
    Candidate visit(Unit unit, bool follow);
    /// Tests a candidate that has been screened.
    Candidate complete(Candidate candidate);
    /// Adds it to the samples if the claim applies there.
    void keep(Candidate candidate);

    Unit draw();
    /// A fresh candidate where the claim applies, or the nearest found.
    Candidate applicable();
    /// One where it does not, if a few draws meet one or an earlier visit has.
    Candidate inapplicable();
    /// Narrows the gap between the two by so many powers of ten.
    void bisect(Candidate& inside, Candidate& outside, double narrowing);

    /// Descends the scorer's score, until `enough` or until it stops falling.
    Candidate descend(Candidate candidate, bool follow, const Score& enough);
    /// The same for any score, with so many steps for each coordinate at most.
    Candidate descend(Candidate candidate, const Score& enough,
                      const std::function<Score(const Unit&)>& score_at, std::size_t steps_each);

private:
    Candidate walk(Candidate candidate);

    /// The last candidate at which the claim failed to apply by its hypothesis alone.
    std::optional<Candidate> beyond_edge_;
    std::size_t hits_ = 0;  ///< of rounds of blind draws
    std::size_t misses_ = 0;
};

}  // namespace omegamap
