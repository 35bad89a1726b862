#pragma once

#include <numbers>

#include "expr/interval.hpp"
#include "flow/hermite.hpp"
#include "model/model.hpp"
#include "outcome/portrait.hpp"

namespace omegamap {

/// Estimates of error are multiplied by this before anything is concluded from them.
inline constexpr double error_safety = 10;
/// No state from the classifier is trusted to a smaller relative error.
inline constexpr double least_state_error = 1e-9;

/// The orbit on an attractor, as a function of the position s along its trace: sample k is at k.
class Passage {
public:
    Passage(const Model& model, const Attractor& attractor, double period)
        : model_(model),
          attractor_(attractor),
          trace_(attractor.trace),
          n_(model.variables.size()) {
        // A steady state still passes through the seasons.
        constexpr std::size_t seasons = 64;
        still_ = trace_.times.size() == 1;
        gaps_ = !still_ ? trace_.times.size() - 1 : period > 0 ? seasons : 0;
        season_ = period / seasons;
    }

    bool usable() const {
        return !trace_.times.empty() && trace_.states.size() == trace_.times.size() * n_ &&
               (!smooth() || still_ || trace_.velocities.size() == trace_.states.size());
    }
    bool smooth() const {
        return !attractor_.is_branch &&
               (attractor_.motion == Motion::steady || attractor_.motion == Motion::periodic);
    }
    std::size_t gaps() const { return gaps_; }

    double time(double s) const {
        if (still_) return s * season_;
        const std::size_t k = gap_at(s);
        return std::lerp(trace_.times[k], trace_.times[k + 1], s - static_cast<double>(k));
    }

    Interval with_error(std::size_t i, double value) const {
        const double share = std::max(error_safety * attractor_.error, least_state_error);
        if (!model_.variables[i].is_signed) {
            const Interval result = plus_minus(value, share * std::abs(value));
            const bool survives = (attractor_.survivors >> i & 1) != 0;
            // A survivor is positive even where it underflows.
            constexpr double tiny = std::numeric_limits<double>::denorm_min();
            return max(result, survives ? Interval(tiny, next_up(0)) : Interval());
        }
        const double size = std::max(std::abs(attractor_.min[i]), std::abs(attractor_.max[i]));
        return plus_minus(value, share * size + least_state_error);
    }

    Box state(double s) const {
        Box box(n_);
        for (std::size_t i = 0; i < n_; ++i) {
            box[i] = with_error(i, still_ ? trace_.states[i] : interpolated(i, s));
        }
        return box;
    }

private:
    std::size_t gap_at(double s) const { return std::min(static_cast<std::size_t>(s), gaps_ - 1); }

    double interpolated(std::size_t i, double s) const {
        const std::size_t k = gap_at(s);
        const double share = s - static_cast<double>(k);
        const double a = trace_.states[k * n_ + i];
        const double b = trace_.states[(k + 1) * n_ + i];
        if (share == 0 || share == 1) return share == 0 ? a : b;
        const double gap = trace_.times[k + 1] - trace_.times[k];
        const double da = gap * trace_.velocities[k * n_ + i];
        const double db = gap * trace_.velocities[(k + 1) * n_ + i];
        if (model_.variables[i].is_angle) {
            const double rise = (da + db) / 2;
            const double end = a + rise + std::remainder(b - a - rise, 2 * std::numbers::pi);
            return Hermite{a, da, end, db}.at(share);
        }
        if (model_.variables[i].is_signed) return Hermite{a, da, b, db}.at(share);
        if (!std::isnormal(a) || !std::isnormal(b)) return std::lerp(a, b, share);
        // A population may change by many orders within a gap, and its logarithm is the smoother.
        return std::exp(Hermite{std::log(a), da / a, std::log(b), db / b}.at(share));
    }

    const Model& model_;
    const Attractor& attractor_;
    const Trace& trace_;
    std::size_t n_;
    bool still_ = false;
    std::size_t gaps_ = 0;
    double season_ = 0;
};

}  // namespace omegamap
