#pragma once

#include <map>

#include "outcome/aperiodic/sample.hpp"
#include "outcome/aperiodic/tests.hpp"
#include "outcome/periodic/search.hpp"

namespace omegamap {

/// Finds the tori and the chaos that recurring orbits are on, where no cycle explains them.
class AperiodicSearch {
public:
    /// All must outlive the search. Chaos must last for the work of `exposure`.
    AperiodicSearch(DynamicalSystem& system, Catalogue& catalogue, PeriodicSearch& cycles,
                    std::uint64_t exposure);

    /// `work` is what the orbit has had so far, and `centre` a steady state that it may circle.
    Finding probe(const Recurrence& seen, const State* centre, std::uint64_t work);
    /// Once a neutral torus is known: for each orbit, the family if it is on such a torus too.
    std::vector<std::optional<std::size_t>> gather_tori(std::span<Orbit* const> orbits);

private:
    /// A set that has been tested.
    struct Tested {
        std::shared_ptr<const AttractorSample> sample;
        std::optional<std::size_t> attractor;  ///< none for a transient
    };

    /// The one that the orbit of `y` spends much of its next `count` crossings in.
    const Tested* seen_before(const State& y, std::uint64_t work, std::size_t count);
    Finding consider(const AperiodicTest& test, const State* centre, std::uint64_t effort);
    std::optional<std::size_t> admit(const AperiodicTest& test);
    bool holds_on_other_grid(const AperiodicTest& test, std::uint64_t effort);
    std::size_t join_tori(const Face& face, const std::vector<State>& points);

    DynamicalSystem* system_;
    Catalogue* catalogue_;
    PeriodicSearch* cycles_;
    std::uint64_t exposure_;
    std::uint64_t next_test_;           ///< the work that an orbit needs for it
    std::map<Mask, std::size_t> tori_;  ///< the family of neutral tori, by survivors
    std::vector<Tested> tested_;
    std::optional<AperiodicTest> torus_;
};

}  // namespace omegamap
