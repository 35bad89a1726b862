#pragma once

#include "outcome/periodic/interval.hpp"
#include "outcome/periodic/neighbourhood.hpp"

namespace omegamap {

/// Decides which attractors of an autonomous model get intervals, builds them, and builds them
/// again more densely once the point turns out to have several attractors.
class IntervalBuilder {
public:
    /// `orbits` show where orbits arrive. All must outlive the builder.
    IntervalBuilder(DynamicalSystem& system, Catalogue& catalogue,
                    const std::vector<Orbit>& orbits);

    /// For a stable steady state, if orbits spiral into it slowly.
    void add(std::size_t attractor, const SteadyState& steady, const std::vector<Mode>& spectrum);
    /// For a stable cycle. True if the interval does all that a wide neighbourhood would.
    bool add(std::size_t attractor, const Cycle& cycle, const State* centre);

    /// How many orbits the regions are for.
    std::size_t orbits() const { return orbits_->size(); }

    /// Discards the intervals and builds them more densely, once there are several attractors.
    void tighten();

private:
    struct Plan {
        std::size_t attractor;
        FixedPoint fixed;
        std::optional<State> centre;
        std::optional<Cycle> needs_neighbourhood;  ///< the cycle, if it has no neighbourhood
    };

    bool build(const Plan& plan);

    DynamicalSystem* system_;
    Catalogue* catalogue_;
    const std::vector<Orbit>* orbits_;
    std::vector<Plan> plans_;
    std::vector<std::size_t> regions_;  ///< in the catalogue
    int density_ = 1;
};

}  // namespace omegamap
