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
    /// `levels_differ` if the starts do in a conserved total.
    AperiodicSearch(DynamicalSystem& system, Catalogue& catalogue, PeriodicSearch& cycles,
                    std::uint64_t exposure, bool levels_differ);

    /// `work` is what the orbit has had so far, and `centre` a steady state that it may circle.
    Finding probe(const Recurrence& seen, const State* centre, std::uint64_t work);
    /// The next probe makes a test, however many have failed.
    void forget_failures() { next_test_ = 0; }

    std::size_t crowd = 1;  ///< the orbits that are waiting for a probe

    /// Once a family of neutral tori or of chaotic orbits is known: for each orbit, the family if
    /// it is in one too.
    std::vector<std::optional<std::size_t>> gather(std::span<Orbit* const> orbits);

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
    /// Of orbits that are on no common attractor.
    std::size_t join_family(const ReturnMap& map, const Face& face, Motion motion,
                            const std::vector<State>& points, double exponent);
    void gather_tori(std::span<Orbit* const> block, std::span<std::optional<std::size_t>> families);
    void gather_chaos(std::span<Orbit* const> block,
                      std::span<std::optional<std::size_t>> families);

    DynamicalSystem* system_;
    Catalogue* catalogue_;
    PeriodicSearch* cycles_;
    std::uint64_t exposure_;
    bool levels_differ_;
    std::uint64_t next_test_;  ///< the work that an orbit needs for it
    std::map<std::pair<Mask, Motion>, std::size_t> families_;  ///< by survivors and motion
    std::vector<Tested> tested_;
    std::optional<AperiodicTest> torus_, chaos_;  ///< a member of each kind of family
};

}  // namespace omegamap
