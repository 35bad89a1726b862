#include "flow/forcing.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "expr/evaluator.hpp"
#include "flow/lane_machine.hpp"
#include "model/symbols.hpp"

namespace omegamap {
namespace {

/// A pulse that lasts longer than a period over this is seen.
constexpr std::size_t phases = 2048;
/// At least this many steps to a period, so that the error estimate sees the forcing.
constexpr double steps_per_period = 4;
/// No stepper's stages leave a gap of more than half a step.
constexpr double step_over_width = 1.5;
/// A peak that stands out by less than this share of its height is rounding.
constexpr double least_prominence = 1e-9;

using Series = std::array<double, phases>;

/// A periodic series as seen from one of its samples.
struct Outlook {
    static constexpr std::size_t ahead = 1, behind = phases - 1;

    const Series& series;
    std::size_t at;
    double sign;  ///< -1 turns a trough into a peak

    double height(std::size_t distance, std::size_t way) const {
        return sign * series[(at + distance * way) % phases];
    }

    /// The distance for which it does not rise, and stays above `floor`.
    std::size_t descent(std::size_t way, double floor) const {
        std::size_t k = 1;
        while (k < phases && height(k, way) <= height(k - 1, way) && height(k, way) > floor) ++k;
        return k - 1;
    }

    double drop(std::size_t way) const {
        return height(0, way) - height(descent(way, -HUGE_VAL), way);
    }
};

/// In samples, and at half its prominence: the width of the narrowest peak or trough.
std::size_t narrowest_width(const Series& rate) {
    std::size_t width = phases;
    for (std::size_t i = 0; i < phases; ++i) {
        const double rise = rate[i] - rate[(i + Outlook::behind) % phases];
        if (rise == 0 || rise * (rate[(i + 1) % phases] - rate[i]) > 0) continue;
        const Outlook peak{rate, i, std::copysign(1.0, rise)};
        const double prominence = std::min(peak.drop(Outlook::ahead), peak.drop(Outlook::behind));
        if (!(prominence > least_prominence * std::abs(rate[i]))) continue;
        const double half_way = peak.sign * rate[i] - prominence / 2;
        width = std::min(width, 1 + peak.descent(Outlook::ahead, half_way) +
                                    peak.descent(Outlook::behind, half_way));
    }
    return width;
}

/// The equations, the ends of each start box, and the period.
Tape probing_tape(const Model& model, const Formula& period) {
    Symbols symbols(model);
    std::vector<Node> outputs = symbols.equations();
    for (const Variable& variable : model.variables) {
        outputs.push_back(symbols.lower(variable.from.tree));
        outputs.push_back(symbols.lower(variable.to.tree));
    }
    outputs.push_back(symbols.lower(period.tree));
    return symbols.compile(outputs);
}

}  // namespace

class ForcingProbe::Sampler {
public:
    Sampler(const Model& model, const Formula& period)
        : n_(model.variables.size()),
          tape_(probing_tape(model, period)),
          constants_(tape_),
          machine_(tape_, n_),
          state_(n_ * lane_count),
          outputs_(tape_.outputs.size() * lane_count),
          rates_(n_) {}

    double uniform(std::size_t slot) const { return constants_.slot(slot); }

    Forcing at(std::span<const double> parameters) {
        constants_.bind(parameters);
        const double period = std::abs(constants_.output(3 * n_));
        sample(period);
        std::size_t width = phases;
        for (const Series& rate : rates_) width = std::min(width, narrowest_width(rate));
        return {period, period * std::min(1 / steps_per_period,
                                          step_over_width * static_cast<double>(width) / phases)};
    }

private:
    void sample(double period) {
        machine_.bind(*this);
        for (std::size_t i = 0; i < n_; ++i) {
            // Any state in the box will do at which no term of a model vanishes.
            const double share = 0.77 / std::sqrt(static_cast<double>(i) + 2);
            const double x =
                std::lerp(constants_.output(n_ + 2 * i), constants_.output(n_ + 2 * i + 1), share);
            std::fill_n(&state_[i * lane_count], lane_count, x);
        }
        for (std::size_t first = 0; first < phases; first += lane_count) {
            for (std::size_t k = 0; k < lane_count; ++k) {
                machine_.time()[k] = period / phases * static_cast<double>(first + k);
            }
            machine_.run(lane_count, state_.data(), outputs_.data());
            for (std::size_t i = 0; i < n_; ++i) {
                std::copy_n(&outputs_[i * lane_count], lane_count, &rates_[i][first]);
            }
        }
    }

    std::size_t n_;
    Tape tape_;
    Evaluator<double> constants_;
    LaneMachine<double> machine_;
    Rows state_, outputs_;
    std::vector<Series> rates_;
};

ForcingProbe::ForcingProbe(const Model& model)
    : sampler_(model.period ? std::make_unique<Sampler>(model, *model.period) : nullptr) {}

ForcingProbe::~ForcingProbe() = default;

Forcing ForcingProbe::at(std::span<const double> parameters) {
    return sampler_ ? sampler_->at(parameters) : Forcing{};
}

}  // namespace omegamap
