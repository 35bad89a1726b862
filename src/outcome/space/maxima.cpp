#include "outcome/space/maxima.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "flow/hermite.hpp"

namespace omegamap {
namespace {

/// Of a cubic that rises at first and does not at last: the root of its slope a s^2 + b s + c.
double maximum_of(const Hermite& curve) {
    const double rise = curve.last - curve.first, c = curve.first_slope;
    const double a = 3 * (c + curve.last_slope - 2 * rise), b = curve.last_slope - c - a;
    return curve.at(
        std::clamp(2 * c / (std::sqrt(std::max(0.0, b * b - 4 * a * c)) - b), 0.0, 1.0));
}

}  // namespace

bool Maxima::add(double value, double slope, double h, double least_swing) {
    ++steps_;
    const Hermite step{value_, h_ * slope_, value, h_ * slope};
    if (h_ == 0 || (slope_ <= 0 && slope > 0)) trough_ = value;
    const bool is_maximum = slope_ > 0 && slope <= 0 && value_ > trough_ + least_swing;
    if (is_maximum) {
        maxima_[count_++ % maxima_.size()] = maximum_of(step);
        steps_between_ = std::exchange(steps_, 0);
    }
    value_ = value;
    slope_ = slope;
    h_ = h;
    return is_maximum;
}

double Maxima::least_change() const {
    double least = infinite;
    for (std::size_t back = 1; back < std::min(count_, maxima_.size()); ++back) {
        least = std::min(least, std::abs(latest() - maxima_[(count_ - 1 - back) % maxima_.size()]));
    }
    return least;
}

}  // namespace omegamap
