// A return-map interval is a curve in a section along which the return map moves every point toward
// an attractor. In the plane it is an interval of the section, where the map is monotone. In more
// dimensions it is where a strongly attracting surface meets the section.
#pragma once

#include "outcome/census/catalogue.hpp"
#include "outcome/periodic/return_map.hpp"

namespace omegamap {

/// The attractor's point on the section, and the linear motion near it.
struct FixedPoint {
    ReturnMap map;
    State point;
    Vector direction;  ///< the slow one, over the free variables, scaled
    double multiplier = 0;
    double period = 0;
};

class ReturnInterval final : public TrappingRegion {
public:
    /// Builds an interval over as much as it can of the stretch where `arrivals` meet the section.
    /// `centre`, if any, is a steady state on the section; it may be the fixed point itself.
    /// Samples are `density` times as close as usual.
    static std::optional<ReturnInterval> build(DynamicalSystem& system, const FixedPoint& fixed,
                                               const std::vector<State>& arrivals,
                                               const State* centre, int density);

    /// Whether a state on the section, known to within `error`, is on the interval.
    bool carries(const DynamicalSystem& system, const State& y, double error) const;
    bool captures(DynamicalSystem& system, const Visit& visit) const override;
    bool contains(const DynamicalSystem& system, const State& y) const override {
        return carries(system, y, least_motion);
    }
    /// Whether it reaches to both sides of its fixed point.
    bool surrounds_fixed_point() const { return from_ < origin_ && origin_ < to_; }

private:
    friend class IntervalSide;

    /// How far `y` is off the curve, over the width allowed there.
    double offset(const DynamicalSystem& system, const State& y) const;
    std::pair<double, double> gap_and_width(const DynamicalSystem& system, const State& y) const;
    void limit_width(DynamicalSystem& system, const FixedPoint& fixed);

    double widest_ = infinite;
    std::size_t along_ = 0;  ///< the variable that parametrises the curve
    Mask across_ = 0;
    double origin_ = 0, from_ = 0, to_ = 0;
    std::vector<State> nodes_;  ///< in order of `along_`
};

}  // namespace omegamap
