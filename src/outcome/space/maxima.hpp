#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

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

}  // namespace omegamap
