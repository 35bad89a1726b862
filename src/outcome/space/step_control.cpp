#include "outcome/space/step_control.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "flow/hermite.hpp"

namespace omegamap {
namespace {

/// Near a steady state the error of a step is held to these shares of the distance from it or of
/// its radius, so that a weakly damped spiral is damped as it should be however small it is.
constexpr double error_per_distance = 1e-4, error_per_radius = 1e-3;
/// For this share of the reaction's fastest time, a start's steps may err this many times more.
/// They are then too short for the reaction to err, and diffusion soon damps its own errors. Held
/// to the full tolerance, smoothing a jump would take more steps the finer the cells.
constexpr double smoothing_share = 0.2, smoothing_slack = 100;
/// A step errs by at most `error_per_motion` of the change from one turn to the next, so that
/// errors do not carry an orbit through a cycle that attracts from one side. The tolerance falls by
/// at most this in a turn: a cycle that attracts well has captured the orbit before that costs
/// much.
constexpr double tightening_per_turn = 3;
/// From the one motion in a step to the other, the steps grow a thousandfold or more toward a state
/// that attracts algebraically, and hardly at all otherwise. They would soon bring an orbit to
/// within rounding of it, and then through, so they grow by no more than the third figure.
constexpr double brisk_motion = 1e-4, slow_motion = 1e-7, algebraic_growth = 100;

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

void StepControl::begin(DiffusionSystem& system, const State& start, bool smooths) {
    maxima_.resize(system.size);
    last_steps_.resize(system.size);
    const double pace =
        system.linearised(system.values(start), members(system.everything()), system.units())
            .local_norm();
    smoothed_at_ = smooths && std::isnormal(pace) ? smoothing_share / pace : 0;
}

void StepControl::observe(const DiffusionSystem& system, const Step& step) {
    bool has_turned = false;
    double change = -1;
    for (std::size_t i = 0; i < system.size; ++i) {
        const double scale = system.scale(i), motion = std::abs(step.y1[i] - step.y0[i]) / scale;
        if (motion > brisk_motion) last_steps_[i][0] = step.h;
        if (motion > slow_motion) last_steps_[i][1] = step.h;
        Maxima& maxima = maxima_[i];
        const bool is_new =
            maxima.add(step.y0[i] / scale, step.f0[i] / scale, step.h, system.resolved(0));
        if (!maxima.is_recurring() ||
            (system.is_population(i) && maxima.latest() < system.top(i) - negligible_depth / 2))
            continue;
        if (change < 0) has_turned = is_new;  // the first that recurs counts the turns
        change = std::max(change, maxima.least_change());
    }
    if (change < 0) turn_tolerance_ = system.limits.tolerance;
    if (!has_turned) return;
    turn_tolerance_ =
        std::min(system.limits.tolerance,
                 std::max(error_per_motion * change, turn_tolerance_ / tightening_per_turn));
}

double StepControl::tolerance(const DiffusionSystem& system, const Orbit& orbit,
                              const State& levels) const {
    const double usual = system.limits.tolerance, fine = system.limits.fine_tolerance;
    if (orbit.clock < smoothed_at_) return smoothing_slack * usual;
    double least = std::min(turn_tolerance_, needs_fine_steps ? fine : usual);
    for (const auto& limit : system.known_limits) {
        const double radius = system.radius_for(orbit, *limit);
        if (!limit->cycle) {
            least =
                std::min(least, std::max(error_per_distance * limit->level_distance(system, levels),
                                         error_per_radius * radius));
        } else if (limit->stability() == Stability::attracts) {
            // Errors pile up over 1 / (1 - multiplier) periods, which the radius reflects.
            const double share = std::pow(radius / widest_radius, 2) / strictness(system);
            least = std::min(least, std::max(fine, share * usual));
        }
    }
    return std::max(least, rounding_error);
}

double StepControl::longest_step(double clock) const {
    double longest = clock < smoothed_at_ ? smoothed_at_ / 2 : infinite;
    for (const auto& [brisk, slow] : last_steps_) {
        if (slow > algebraic_growth * brisk) longest = std::min(longest, algebraic_growth * slow);
    }
    return longest;
}

}  // namespace omegamap
