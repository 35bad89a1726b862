// The tolerance and length of the steps of a start, which must not carry it through a semi-stable
// state or cycle, nor hide a weak damping.
#pragma once

#include <array>

#include "outcome/space/system.hpp"

namespace omegamap {

/// The latest maxima in time of one quantity along an orbit. Each is a point of a return map.
class Maxima {
public:
    /// Takes the value and the slope where a step of length `h` begins. True if the step before
    /// held a maximum that stands `least_swing` above the trough before it.
    bool add(double value, double slope, double h, double least_swing);

    std::size_t count() const { return count_; }
    double latest() const { return maxima_[(count_ - 1) % maxima_.size()]; }
    /// Whether there are two, and the next is not long overdue.
    bool is_recurring() const { return count_ >= 2 && steps_ <= 2 * steps_between_; }
    /// The least difference between the latest and an earlier one.
    double least_change() const;

private:
    std::array<double, 9> maxima_{};  ///< a cycle may have eight
    std::size_t count_ = 0;
    std::uint64_t steps_ = 0, steps_between_ = 0;
    double value_ = 0, slope_ = 0, h_ = 0, trough_ = 0;
};

class StepControl {
public:
    void begin(DiffusionSystem& system, const State& start, bool smooths);
    void observe(const DiffusionSystem& system, const Step& step);
    double tolerance(const DiffusionSystem& system, const Orbit& orbit, const State& levels) const;
    double longest_step(double clock) const;

    bool needs_fine_steps = false;  ///< it came no nearer to a cycle that it is at

private:
    double smoothed_at_ = 0;  ///< until then the tolerance is looser
    double turn_tolerance_ = infinite;
    std::vector<Maxima> maxima_;  ///< of each level
    /// Of each level, the latest steps that moved it briskly, and at least slowly.
    std::vector<std::array<double, 2>> last_steps_;
};

}  // namespace omegamap
