// Follows orbits on a grid, eight lanes at a time, until an event stops them.
#pragma once

#include "outcome/space/step_control.hpp"

namespace omegamap {

/// A stay in one trapping region.
struct Stay {
    bool inside = false;
    double since = 0;
    std::uint64_t next_test = 0;  ///< in work
    // When it last met a cycle's section there.
    double gap = 0;
    State levels = {};
};

/// What is kept of an orbit between calls, in `Orbit::history`.
struct OrbitHistory {
    std::vector<Stay> stays;  ///< by region
    // For starts only.
    StepControl control;
    BoundaryError boundary_error;
};

OrbitHistory& history_of(Orbit& orbit);

struct IntegrationPlan {
    const Events& events;
    double tolerance;
    std::uint64_t work;
    /// An orbit's `y` holds so many states. They take the same steps, so that their differences are
    /// derivatives of the flow. The second of a pair is kept near the first, and the logarithm of
    /// what it has gained comes last.
    std::size_t states = 1;
    const DynamicalSystem::Stepped* stepped = nullptr;
    double until = infinite;  ///< on the orbit's clock
};

/// Steps end on every section that they cross.
void integrate(DiffusionSystem& system, std::span<Orbit* const> orbits,
               const IntegrationPlan& plan);

}  // namespace omegamap
