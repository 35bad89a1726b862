#pragma once

#include <optional>

#include "outcome/census/catalogue.hpp"
#include "outcome/periodic/recurrence.hpp"

namespace omegamap {

/// What tells one heteroclinic cycle from another.
struct Itinerary {
    Mask returning = 0;  ///< the variables that do not tend to 0
    /// The steady states that it dwells at, `absent` in the populations that are rare there.
    std::vector<State> saddles;
    /// By how much the dips deepen, then the peak of each population, or its fall in a loop.
    std::vector<double> margins;
};

/// Recognises an attracting heteroclinic cycle on the boundary: some populations dip ever deeper,
/// by a constant factor, between bounded recoveries.
class HeteroclinicSearch {
public:
    /// Both must outlive the search.
    HeteroclinicSearch(DynamicalSystem& system, Catalogue& catalogue)
        : system_(&system), catalogue_(&catalogue) {}

    /// The attractor, if the recorded orbit, which is now at `y`, is bound for such a cycle.
    Finding probe(const OrbitRecord& record, const State& y);

private:
    std::optional<std::size_t> known(const Itinerary& itinerary) const;

    DynamicalSystem* system_;
    Catalogue* catalogue_;
    /// The cycles that have held at a far greater depth.
    std::vector<std::pair<Itinerary, std::size_t>> confirmed_;
};

}  // namespace omegamap
