// The limits found at one point of a model in space, and the search for more.
#pragma once

#include "outcome/space/check.hpp"
#include "outcome/space/ride.hpp"

namespace omegamap {

class SpaceCatalogue {
public:
    /// Both must outlive the catalogue.
    SpaceCatalogue(SpaceScene& scene, GridCheck& check) : scene_(scene), check_(check) {}

    const std::vector<SpaceLimit>& limits() const { return limits_; }

    /// Looks for the limit that a rider is heading for. True if that found one which may hold
    /// starts, or decided the rider.
    bool examine(SpaceRider& rider);
    /// Decides a rider that has long been within a known cloud, or at rest without a limit.
    void judge_long_ride(SpaceRider& rider) const;

private:
    bool seek_steady(const SpaceRider& rider);
    bool seek_cycle(SpaceRider& rider, std::uint64_t present);
    bool seek_cycles(SpaceRider& rider);
    bool seek_cloud(SpaceRider& rider, std::uint64_t present);
    std::uint64_t lasting(const SpaceRider& rider) const;
    bool is_in_cloud(const SpaceRider& rider, const SpaceLimit& cloud) const;
    bool add(SpaceLimit limit, std::uint64_t steps);

    SpaceScene& scene_;
    GridCheck& check_;
    std::vector<SpaceLimit> limits_;
    std::uint64_t next_cloud_ = 0;  ///< the steps that a rider needs for the next search
    bool has_attractor_ = false;
    bool has_regular_attractor_ = false;  ///< a steady state or a cycle
    /// Riders with about the swing of a cycle just found get time to reach it before another
    /// search.
    double expected_swing_ = 0;
    std::uint64_t next_cycle_ = 0;
    std::uint64_t wasted_ = 0;  ///< the work of searches for cycles that found none
};

}  // namespace omegamap
