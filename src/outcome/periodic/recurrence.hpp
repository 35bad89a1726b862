// A recorded stretch of one orbit, and the patterns that can be read off it.
#pragma once

#include "outcome/periodic/return_map.hpp"

namespace omegamap {

/// The last crossings of a section that an orbit keeps coming back to.
struct Recurrence {
    ReturnMap map;  ///< of one crossing
    Face face;      ///< without the populations that seem to be dying
    std::vector<State> crossings;
    double size = 0;  ///< the scaled range of the motion
};

/// The least number of crossings after which the last one nearly repeats: within `closeness`, or
/// nearly as well as for any larger number.
std::optional<std::size_t> repeats_after(const DynamicalSystem& system,
                                         const std::vector<State>& crossings, Mask alive,
                                         double closeness);

class OrbitRecord {
public:
    /// Follows the orbit alone for up to `steps` steps, and keeps them.
    void take(DynamicalSystem& system, Orbit& orbit, const Events& events, std::size_t steps);

    /// The section goes through `centre`, a steady state, if the orbit circles it.
    std::optional<Recurrence> recurrence(DynamicalSystem& system, const Orbit& orbit,
                                         const State* centre) const;

    std::span<const Step> steps() const { return {steps_.data(), count_}; }

private:
    Mask seemingly_dying(const DynamicalSystem& system) const;

    std::vector<Step> steps_;  ///< reused, so only the first `count_` are current
    std::size_t count_ = 0;
};

}  // namespace omegamap
