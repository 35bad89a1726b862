// Everything that can be learned of where one orbit is going.
#pragma once

#include "outcome/aperiodic/search.hpp"
#include "outcome/boundary/heteroclinic.hpp"
#include "outcome/steady/search.hpp"

namespace omegamap {

class AttractorSearch {
public:
    /// For a point with so many starts. Both must outlive the search.
    AttractorSearch(DynamicalSystem& system, Catalogue& catalogue, std::size_t starts);

    SteadySearch steady;
    PeriodicSearch periodic;
    AperiodicSearch aperiodic;

    /// Looks for the attractor that an orbit is heading for, and may move it along on the way.
    Finding explore(Orbit& orbit, const Events& events);
    /// Whether it goes to infinity. Cheap for one that is not huge.
    Finding test_escape(const Orbit& orbit, const std::function<State(const Orbit&)>& start_of);

private:
    DynamicalSystem& system_;
    Catalogue& catalogue_;
    HeteroclinicSearch heteroclinic_;
    OrbitRecord record_;
    std::optional<std::size_t> infinity_;
};

}  // namespace omegamap
