#pragma once

#include "outcome/census/catalogue.hpp"
#include "outcome/periodic/return_map.hpp"

namespace omegamap {

/// A piece of a section, about a stable cycle's point, that the return map draws into that point:
/// an ellipsoid in the survivors, below a ceiling in the other populations.
struct CycleNeighbourhood final : TrappingRegion {
    /// All of the section, in so many variables.
    explicit CycleNeighbourhood(std::size_t n)
        : ellipsoid{State(n), 0, std::vector<double>(n * n)}, ceiling(n, infinite) {}

    Ellipsoid ellipsoid;
    State ceiling;
    Mask free = 0;  ///< the variables of the ellipsoid
    /// No scaled component of a state in the ellipsoid is further than this from its centre.
    double reach = 0;
    /// Its ceiling had to be lowered, so the dying may have a refuge above it.
    bool is_lowered = false;

    bool captures(DynamicalSystem& system, const Visit& visit) const override;
    bool contains(const DynamicalSystem& system, const State& y) const override;
    /// How far out a state is, as a share of the radius, with the sign of its first coordinate.
    double place(const State& y) const;
};

// `invasion` is needed if the cycle has dying populations. Empty if no neighbourhood passes the
// checks.

/// A neighbourhood as small as the error of the steps allows.
std::shared_ptr<CycleNeighbourhood> core_neighbourhood(DynamicalSystem& system, const Cycle& cycle,
                                                       const std::optional<Invasion>& invasion);
/// A neighbourhood as large as passes on every scale down to that. `orbits` is how many it is for.
std::shared_ptr<CycleNeighbourhood> wide_neighbourhood(DynamicalSystem& system, const Cycle& cycle,
                                                       const std::optional<Invasion>& invasion,
                                                       std::size_t orbits);

}  // namespace omegamap
