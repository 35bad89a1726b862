#include "flow/integrator.hpp"

#include <algorithm>
#include <cmath>

#include "flow/switches/pieces.hpp"

namespace omegamap {
namespace {

// The usual limits of step-size control.
constexpr double step_safety = 0.85;
constexpr double least_factor = 0.2;
constexpr double greatest_factor = 5;

/// Once h |lambda| exceeds this the explicit pair (stable to 5.1) may be held back by stiffness.
constexpr double suspect_stiffness = 1.5;
/// A Rosenbrock step pays if it is this many times the explicit one.
constexpr double stiff_gain = 3;
/// Below this h |lambda| the explicit pair could take the Rosenbrock step.
constexpr double mild_stiffness = 3;
/// Steps between looks at the Jacobian; the gap doubles while Rosenbrock does not pay.
constexpr int first_check = 6;
constexpr int rarest_check = 48;

}  // namespace

Integrator::Integrator(Field& field, Meter& meter)
    : field_(&field),
      meter_(&meter),
      steppers_(field),
      step_(field.size()),
      trial_(field.size()),
      trial_rates_(field.size()),
      error_(field.size()) {}

void Integrator::start(const State& y, double t, double tolerance, double h, bool stiff) {
    step_.y1 = y;
    field_->rates(y.data(), t, step_.f1.data());
    t_ = t;
    h_ = h > 0 ? h : first_step(*field_, step_.y1, step_.f1);
    tolerance_ = tolerance;
    stiff_ = stiff;
    setting_.reset();
    until_check_ = check_every_ = first_check;
}

/// Steps into `trial_` and returns the error over the tolerance: infinite if anything is not
/// finite, since a comparison with NaN would accept the step.
double Integrator::attempt(double h) {
    meter_->add(stiff_ ? stiff_step_work : explicit_step_work);
    if (stiff_) {
        steppers_.stiff_step(step_.y1, t_, h, trial_, error_);
    } else {
        steppers_.explicit_step(step_.y1, step_.f1, t_, h, trial_, error_);
    }
    constexpr double infinite = std::numeric_limits<double>::infinity();
    double worst = 0;
    for (std::size_t i = 0; i < trial_.size(); ++i) {
        if (!std::isfinite(error_[i] + trial_[i])) return infinite;
        worst = std::max(worst, std::abs(error_[i]) / field_->weight(i, step_.y1[i]));
    }
    if (worst > tolerance_) return worst / tolerance_;
    field_->rates(trial_.data(), t_ + h, trial_rates_.data());
    for (const double rate : trial_rates_) {
        if (!std::isfinite(rate)) return infinite;
    }
    return worst / tolerance_;
}

void Integrator::reconsider_stepper() {
    if (--until_check_ > 0) return;
    field_->slopes(step_.y1.data(), t_);
    const double stiffness = h_ * field_->spectral_radius();
    if (stiff_) {
        stiff_ = !(stiffness < mild_stiffness);
    } else if (stiffness > suspect_stiffness) {
        stiff_ = true;
        stiff_ = attempt(stiff_gain * h_) <= 1;
        if (stiff_) h_ *= stiff_gain;
        check_every_ = stiff_ ? first_check : std::min(2 * check_every_, rarest_check);
    }
    until_check_ = check_every_;
}

bool Integrator::advance(double longest) {
    return field_->pieces() != nullptr ? advance_in_piece(longest) : take_step(longest);
}

bool Integrator::take_step(double longest) {
    reconsider_stepper();
    // In so many of the fastest time scales, rounding moves a total by about 1e-10.
    constexpr double longest_neutral_step = 1e6;
    if (stiff_ && field_->has_totals)
        h_ = std::min(h_, longest_neutral_step / field_->spectral_radius());
    const double period = field_->period();
    for (bool rejected = false; h_ >= shortest_step; rejected = true) {
        double h = std::min(h_, longest);
        bool ends_period = false;
        if (period > 0) {
            const double steps_left =
                std::ceil((period - t_) / std::min(h, field_->forcing().longest_step));
            ends_period = steps_left <= 1;
            h = (period - t_) / std::max(steps_left, 1.0);
        }
        const double error = attempt(h);
        const double root =
            stiff_ ? std::sqrt(std::sqrt(error)) : std::sqrt(std::sqrt(std::sqrt(error)));
        const double factor =
            std::clamp(step_safety / root, least_factor, rejected ? 1 : greatest_factor);
        // A step cut short from outside says little about the next.
        h_ = error <= 1 && h < h_ / 2 ? h_ : std::min(h * factor, longest_step);
        if (error > 1) continue;
        if (peaks_ != nullptr && peaks_->finds_peak(step_.y1, trial_, t_, h)) {
            h_ = h / 2;
            continue;
        }
        std::swap(step_.y0, step_.y1);
        std::swap(step_.f0, step_.f1);
        std::swap(step_.y1, trial_);
        std::swap(step_.f1, trial_rates_);
        step_.t = t_;
        step_.h = h;
        step_.stiff = stiff_;
        step_.ends_period = ends_period;
        t_ = ends_period ? 0 : t_ + h;
        return true;
    }
    return false;
}

State Integrator::within(const Step& step, double theta) {
    if (theta == 0 || theta == 1) return theta == 0 ? step.y0 : step.y1;
    meter_->add(step.stiff ? stiff_step_work : explicit_step_work);
    const Pieces::Hold hold(*field_, step.setting);
    State y(step.y0.size());
    if (step.stiff) {
        steppers_.stiff_step(step.y0, step.t, theta * step.h, y, error_);
    } else {
        steppers_.explicit_step(step.y0, step.f0, step.t, theta * step.h, y, error_);
    }
    if (step.setting.sliding != 0)
        field_->pieces()->piece(step.setting)->project(y, step.t + theta * step.h);
    return y;
}

Event Integrator::crossing(const Step& step, const Section& section) {
    if (field_->period() > 0) return {step.y1, step.t + step.h};
    // Newton on the step's length. The last correction is so short that it may follow the tangent.
    constexpr int iterations = 5;
    constexpr double tangent_suffices = 1e-5;
    const std::size_t k = section.variable;
    const Pieces::Hold hold(*field_, step.setting);
    double theta = step.fraction_at(section);
    const bool is_at_end =
        !step.stiff && field_->pieces() == nullptr && std::min(theta, 1 - theta) < near_step_end;
    for (int iteration = 1;; ++iteration) {
        State y = is_at_end ? State(step.y0.size()) : within(step, theta);
        for (std::size_t i = 0; is_at_end && i < y.size(); ++i) y[i] = step.interpolate(i, theta);
        field_->rates(y.data(), step.t, trial_rates_.data());
        const double shift = (section.level - y[k]) / (trial_rates_[k] * step.h);
        const bool sound = std::abs(theta + shift - 0.5) <= 0.5 + tangent_suffices;
        if (sound) theta += shift;
        if (sound && std::abs(shift) > tangent_suffices && iteration < iterations) continue;
        for (std::size_t i = 0; sound && i < y.size(); ++i)
            y[i] += shift * step.h * trial_rates_[i];
        y[k] = section.level;
        return {std::move(y), step.t + theta * step.h};
    }
}

}  // namespace omegamap
