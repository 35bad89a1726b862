#pragma once

#include <cstddef>

#include "flow/field.hpp"
#include "flow/switches/setting.hpp"

namespace omegamap {

/// A step this short means a singularity: a population hitting zero, a blow-up or a pole.
inline constexpr double shortest_step = 1e-30;
/// Keeps times finite while an orbit rests.
inline constexpr double longest_step = 1e100;

/// Within this share of an end of an explicit step, interpolation is as good as the step.
inline constexpr double near_step_end = 1e-4;

/// The plane y[variable] = level, crossed upward (sense 1) or downward (-1). Under forcing the
/// only section is the end of a period, and these fields are not used.
struct Section {
    std::size_t variable = 0;
    double level = 0;
    double sense = 1;

    bool crossed(double before, double after) const {
        return sense * (before - level) < 0 && sense * (after - level) >= 0;
    }
    bool operator==(const Section&) const = default;
};

/// A state at a time.
struct Event {
    State y;
    double t = 0;
};

/// One accepted step. Under forcing, `t` is the phase within the period.
struct Step {
    explicit Step(std::size_t size) : y0(size), f0(size), y1(size), f1(size) {}

    State y0, f0, y1, f1;
    double t = 0;
    double h = 0;
    bool stiff = false;
    bool ends_period = false;
    // With switches only.
    SwitchSetting setting;  ///< of the piece that the step lies in, and that f0 and f1 belong to
    std::uint64_t ends_on = 0;  ///< the switches on whose surfaces it ends
    double volume_jump = 0;     ///< what the switches add to the logarithm of a volume

    /// Component i at the fraction `theta` of the step, by cubic Hermite interpolation.
    double interpolate(std::size_t i, double theta) const;
    /// The fraction at which the interpolant meets a section that the step crossed.
    double fraction_at(const Section& section) const;
};

/// A first step from a state with rates `f`: it moves no component by more than 5%.
double first_step(const Field& field, const State& y, const State& f);

}  // namespace omegamap
