#pragma once

#include <vector>

#include "outcome/census/catalogue.hpp"

namespace omegamap {

/// Where an aperiodic set meets a section: its sampled points, each with a small cube round it.
class AttractorSample final : public TrappingRegion {
public:
    /// The cubes are sized so that nearly every further point of the set falls in one.
    AttractorSample(const DynamicalSystem& system, const ReturnMap& map, const Face& face,
                    const std::vector<State>& points);

    const ReturnMap& map() const { return map_; }
    /// After many crossings in a row that it contains.
    bool captures(DynamicalSystem& system, const Visit& visit) const override;
    bool contains(const DynamicalSystem& system, const State& y) const override;
    /// The share of `points` that it contains.
    double overlap(const DynamicalSystem& system, const std::vector<State>& points) const;

private:
    /// In many dimensions the cubes are wide, and may hold a mirror image of the set. Its mean
    /// profiles tell it apart. `sum` is of the scaled profiles of so many crossings.
    bool has_mean_profiles(const State& sum, std::size_t count) const;
    /// The distance to the nearest point; the search ends at one within `enough` or at `limit`.
    double nearest(const DynamicalSystem& system, const State& y, double enough,
                   double limit) const;

    ReturnMap map_;
    Face face_;
    std::size_t key_ = 0;  ///< the variable that `points_` are sorted by
    std::vector<State> points_;
    State mean_, slack_;  ///< of the profiles
    double width_ = 0;
    State low_, high_;  ///< a box that cuts the cubes down in the variables that hardly move
};

}  // namespace omegamap
