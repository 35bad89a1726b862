// Follows orbits on a grid, eight lanes at a time, until an event stops them.
#pragma once

#include "outcome/space/maxima.hpp"
#include "outcome/space/system.hpp"

namespace omegamap {

/// A first step that is too long is rejected, and one that is too short grows fivefold each time.
inline constexpr double first_space_step = 1e-3;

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
    // The rest is for starts only.
    double smoothed_at = 0;         ///< until then its steps have a looser tolerance
    bool needs_fine_steps = false;  ///< it came no nearer to a cycle that it is at
    /// Keeps the error of a turn below the change from one turn to the next.
    double turn_tolerance = infinite;
    std::vector<Maxima> maxima;  ///< of each level
    /// Of each level, the latest steps that moved it by more than 1e-4, and by more than 1e-7.
    std::vector<std::array<double, 2>> last_steps;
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
