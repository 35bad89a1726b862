#include "flow/space/stepper.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "flow/hermite.hpp"

namespace omegamap {
namespace {

using Weights = std::array<double, 6>;

constexpr double ark_diagonal = 0.25;
constexpr Weights ark_times{0, 0.5, 83.0 / 250, 31.0 / 50, 17.0 / 20, 1};
constexpr Weights ark_solution{82889.0 / 524892, 0,   15625.0 / 83664, 69875.0 / 102672,
                               -2260.0 / 8211,   0.25};
constexpr Weights ark_embedded{4586570599.0 / 29645900160, 0,
                               178811875.0 / 945068544,    814220225.0 / 1159782912,
                               -3700637.0 / 11593932,      61727.0 / 225920};
constexpr std::array<Weights, 6> ark_implicit{{
    {},
    {0.25},
    {8611.0 / 62500, -1743.0 / 31250},
    {5012029.0 / 34652500, -654441.0 / 2922500, 174375.0 / 388108},
    {15267082809.0 / 155376265600, -71443401.0 / 120774400, 730878875.0 / 902184768,
     2285395.0 / 8070912},
    ark_solution,
}};
constexpr std::array<Weights, 6> ark_explicit{{
    {},
    {0.5},
    {13861.0 / 62500, 6889.0 / 62500},
    {-116923316275.0 / 2393684061468, -2731218467317.0 / 15368042101831,
     9408046702089.0 / 11113171139209},
    {-451086348788.0 / 2902428689909, -2682348792572.0 / 7519795681897,
     12662868775082.0 / 11960479115383, 3355817975965.0 / 11060851509271},
    {647845179188.0 / 3216320057751, 73281519250.0 / 8382639484533, 552539513391.0 / 3454668386233,
     3354512671639.0 / 8306763924573, 4040.0 / 17871},
}};

/// Errors below this share of a population's mean are not controlled. Tridiagonal solves are
/// accurate in every cell, whereas sums over modes leave a rounding error of the largest value.
constexpr double line_noise = 1e-100, mode_noise = 1e-13;
/// A shape whose mean leaves [1 / this, this] is rescaled, long before it could underflow.
constexpr double shape_drift = 1e3;
/// Keeps the error allowed in a profile that is 0 everywhere from being 0.
constexpr double least_error = 1e-300;
/// A value of a profile costs about this many lane steps of a small system without space.
constexpr std::uint64_t work_per_value = 4;
/// Returns to a section are differenced, so where a step meets it must be smooth to rounding.
constexpr double landing_accuracy = 1e-14;
/// Errors count in full where the slowest mode is above this share of its peak.
constexpr double edge_share = 0.5;

/// An error beside a lossy edge soon leaves over it: what stays is in proportion to the slowest
/// mode there. Unweighted, the method's lower order in that layer would set every step.
std::vector<double> edge_weights(const GridLine& line) {
    std::vector<double> weights = line.mode(0);
    const double full = edge_share * std::ranges::max(weights);
    for (double& weight : weights) weight = std::min(1.0, weight / full);
    return weights;
}

}  // namespace

double Profiles::mean_shape(std::size_t i) const {
    return std::accumulate(shape(i).begin(), shape(i).end(), 0.0) / static_cast<double>(cells());
}

std::vector<double> Profiles::values() const {
    std::vector<double> result;
    result.reserve(shapes.size());
    for (std::size_t i = 0; i < levels.size(); ++i) {
        const double scale = std::exp(levels[i]);
        for (const double value : shape(i)) result.push_back(scale * value);
    }
    return result;
}

double next_step_factor(double ratio) {
    // The estimate is of order h^4. The margin and the limits are the customary ones.
    return std::clamp(0.9 / std::sqrt(std::sqrt(ratio)), 0.2, 5.0);
}

SpaceStepper::SpaceStepper(const Reaction& reaction, Meter& meter)
    : reaction_(&reaction), meter_(&meter), terms_(reaction), diffusion_(reaction.size()) {}

void SpaceStepper::bind(const SpaceGrid& grid, std::span<const double> units) {
    const std::size_t n = reaction_->size();
    terms_.bind();
    cells_ = grid.cells();
    units_.assign(units.begin(), units.end());
    losses_.assign(n, 0);
    error_weights_.clear();
    for (std::size_t i = 0; i < n; ++i) {
        // Loss over the edge moves from the implicit side into the integrating factor.
        if (reaction_->is_factored(i)) losses_[i] = grid.least_loss(i);
        diffusion_[i].bind(grid, i, losses_[i]);
        const std::vector<double> along_x = edge_weights(grid.along_x(i));
        for (const double y : edge_weights(grid.along_y(i))) {
            for (const double x : along_x) error_weights_.push_back(x * y);
        }
    }
    for (Packs* packs : {&levels_, &trial_levels_, &mean_level_, &trial_mean_level_, &means_,
                         &slopes_, &trial_means_, &peaks_, &growth_, &scales_, &shifts_}) {
        packs->assign(n, Pack{});
    }
    shapes_.assign(n * cells_, in_all_lanes(1));
    trial_.resize(shapes_.size());
    right_.resize(shapes_.size());
    for (Packs& packs : reacted_) packs.resize(shapes_.size());
    for (Packs& packs : diffused_) packs.resize(shapes_.size());
}

void SpaceStepper::load(std::size_t lane, const Profiles& state, double t) {
    t_[lane] = t;
    for (std::size_t k = 0; k < shapes_.size(); ++k) shapes_[k][lane] = state.shapes[k];
    for (std::size_t i = 0; i < levels_.size(); ++i) {
        levels_[i][lane] = state.levels[i];
        mean_level_[i][lane] = mean_level_of(state, i);
    }
}

Profiles SpaceStepper::unpacked(std::size_t lane, const Packs& levels, const Packs& shapes) const {
    Profiles state{std::vector<double>(levels.size()), std::vector<double>(shapes.size())};
    for (std::size_t i = 0; i < levels.size(); ++i) state.levels[i] = levels[i][lane];
    for (std::size_t k = 0; k < shapes.size(); ++k) state.shapes[k] = shapes[k][lane];
    return state;
}

Pack SpaceStepper::mean(const Packs& profiles, std::size_t i) const {
    Pack result;
    kernels_.sum(cells_, &profiles[i * cells_], result);
    for (double& value : result) value /= static_cast<double>(cells_);
    return result;
}

double SpaceStepper::mean_level_at(std::size_t i, double level, double mean) const {
    return reaction_->is_population(i) ? level + std::log(std::max(mean, least_error)) : mean;
}

double SpaceStepper::mean_level_of(const Profiles& state, std::size_t i) const {
    return mean_level_at(i, state.levels[i], state.mean_shape(i));
}

double SpaceStepper::peak(std::size_t lane, std::size_t i) const {
    return std::exp(trial_levels_[i][lane]) * peaks_[i][lane];
}

double SpaceStepper::log_peak(std::size_t lane, std::size_t i) const {
    return trial_levels_[i][lane] + std::log(peaks_[i][lane]);
}

double SpaceStepper::mean_level_slope(std::size_t lane, std::size_t i) const {
    return slopes_[i][lane] / (reaction_->is_population(i) ? means_[i][lane] : 1);
}

void SpaceStepper::attempt(const Pack& h, const Pack& tolerance) {
    h_ = h;
    begin();
    for (std::size_t s = 1; s < stages; ++s) stage(s);
    finish(tolerance);
    meter_->add(work_per_value * shapes_.size());
}

void SpaceStepper::react(std::size_t s, const Packs& shapes) {
    Pack elapsed, time;
    for (std::size_t l = 0; l < lane_group; ++l) {
        elapsed[l] = ark_times[s] * h_[l];
        time[l] = reaction_->forced() ? t_[l] + elapsed[l] : 0;
    }
    for (std::size_t i = 0; i < levels_.size(); ++i) {
        kernels_.growth(levels_[i], growth_[i], elapsed, scales_[i]);
        for (std::size_t l = 0; l < lane_group; ++l) shifts_[i][l] = losses_[i] + growth_[i][l];
    }
    terms_.evaluate(cells_, shapes.data(), scales_, shifts_, time, reacted_[s].data());
}

/// The first stage, which also gives the integrating factor its rate.
void SpaceStepper::begin() {
    std::fill(growth_.begin(), growth_.end(), Pack{});
    react(0, shapes_);
    Pack implicit_step;
    for (std::size_t l = 0; l < lane_group; ++l) implicit_step[l] = ark_diagonal * h_[l];
    for (std::size_t i = 0, at = 0; i < levels_.size(); ++i, at += cells_) {
        diffusion_[i].apply(&shapes_[at], &diffused_[0][at]);
        diffusion_[i].factor(implicit_step);
        means_[i] = mean(shapes_, i);
        const Pack reacted = mean(reacted_[0], i), diffused = mean(diffused_[0], i);
        for (std::size_t l = 0; l < lane_group; ++l) slopes_[i][l] = reacted[l] + diffused[l];
        if (!reaction_->is_factored(i)) continue;
        for (std::size_t l = 0; l < lane_group; ++l) growth_[i][l] = slopes_[i][l] / means_[i][l];
        const std::array<const Pack*, 2> terms{&shapes_[at], &shapes_[at]};
        constexpr std::array<double, 2> weights{-1, 0};
        kernels_.combine(cells_, &reacted_[0][at], &reacted_[0][at], growth_[i], terms.data(),
                         weights.data(), terms.size());
    }
}

void SpaceStepper::stage(std::size_t s) {
    Pack reciprocal;
    for (std::size_t l = 0; l < lane_group; ++l) {
        reciprocal[l] = h_[l] > 0 ? 1 / (ark_diagonal * h_[l]) : 0;
    }
    for (std::size_t i = 0, at = 0; i < levels_.size(); ++i, at += cells_) {
        std::array<const Pack*, 2 * stages> terms{};
        std::array<double, 2 * stages> weights{};
        for (std::size_t j = 0; j < s; ++j) {
            terms[2 * j] = &reacted_[j][at];
            terms[2 * j + 1] = &diffused_[j][at];
            weights[2 * j] = ark_explicit[s][j];
            weights[2 * j + 1] = ark_implicit[s][j];
        }
        kernels_.combine(cells_, &right_[at], &shapes_[at], h_, terms.data(), weights.data(),
                         2 * s);
        diffusion_[i].solve(&right_[at], &trial_[at]);
        // The stage's own equation gives its diffusion, without amplifying rounding errors.
        kernels_.scale(cells_, &diffused_[s][at], reciprocal, &trial_[at], &right_[at]);
    }
    react(s, trial_);
}

void SpaceStepper::judge(std::size_t i, PackedVerdict& verdict) {
    const std::size_t at = i * cells_;
    verdict.positive = reaction_->is_population(i);
    const double noise = diffusion_[i].mixes_cells() ? mode_noise : line_noise;
    Pack gain, loss;
    for (std::size_t l = 0; l < lane_group; ++l) {
        verdict.floor[l] = verdict.positive ? noise * means_[i][l] + least_error
                                            : verdict.tolerance[l] * units_[i];
        gain[l] = std::min(0.0, growth_[i][l]);
        loss[l] = std::min(0.0, -growth_[i][l]);
    }
    kernels_.growth({}, gain, h_, verdict.weight_after);
    kernels_.growth({}, loss, h_, verdict.weight_before);
    kernels_.judge(cells_, &shapes_[at], &trial_[at], &right_[at], &error_weights_[at], verdict);
    for (std::size_t l = 0; l < lane_group; ++l) {
        const double size = verdict.peak[l] + (verdict.positive ? 0 : units_[i]);
        const double allowed =
            error_per_motion * verdict.motion[l] + rounding_error * size + least_error;
        verdict.ratio[l] = std::fmax(verdict.ratio[l], verdict.error[l] / allowed);
    }
}

void SpaceStepper::finish(const Pack& tolerance) {
    PackedVerdict verdict{};
    verdict.tolerance = tolerance;
    for (std::size_t i = 0, at = 0; i < levels_.size(); ++i, at += cells_) {
        // The last stage already has the solution's weights of diffusion.
        std::array<const Pack*, 2 * stages> terms{}, differing{};
        std::array<double, 2 * stages> weights{}, differences{};
        std::size_t count = 0;
        for (std::size_t j = 0; j < stages; ++j) {
            terms[j] = &reacted_[j][at];
            weights[j] = ark_solution[j] - ark_explicit.back()[j];
            if (ark_solution[j] == ark_embedded[j]) continue;
            for (const Packs* half : {&reacted_[j], &diffused_[j]}) {
                differing[count] = &(*half)[at];
                differences[count++] = ark_solution[j] - ark_embedded[j];
            }
        }
        kernels_.combine(cells_, &trial_[at], &trial_[at], h_, terms.data(), weights.data(),
                         stages);
        kernels_.combine(cells_, &right_[at], nullptr, h_, differing.data(), differences.data(),
                         count);
        // Shampine's filter: errors in modes that the next step damps do not shorten this one.
        diffusion_[i].solve(&right_[at], &right_[at]);
        judge(i, verdict);
        peaks_[i] = verdict.peak;
        trial_means_[i] = mean(trial_, i);
        for (std::size_t l = 0; l < lane_group; ++l) {
            trial_levels_[i][l] = levels_[i][l] + growth_[i][l] * h_[l];
            trial_mean_level_[i][l] = mean_level_at(i, trial_levels_[i][l], trial_means_[i][l]);
        }
    }
    ratio_ = verdict.ratio;
}

void SpaceStepper::commit(const Pack& chosen) {
    kernels_.keep(shapes_.size(), shapes_.data(), trial_.data(), chosen);
    for (std::size_t l = 0; l < lane_group; ++l) {
        if (chosen[l] <= 0) continue;
        t_[l] += h_[l];
        for (std::size_t i = 0; i < levels_.size(); ++i) {
            levels_[i][l] = trial_levels_[i][l];
            mean_level_[i][l] = trial_mean_level_[i][l];
            if (reaction_->is_factored(i)) normalise(l, i);
        }
    }
}

void SpaceStepper::normalise(std::size_t lane, std::size_t i) {
    const double size = trial_means_[i][lane];
    if (size < shape_drift && size > 1 / shape_drift) return;
    levels_[i][lane] += std::log(size);
    for (std::size_t k = i * cells_; k < (i + 1) * cells_; ++k) shapes_[k][lane] /= size;
}

double SpaceStepper::fraction_at(std::size_t lane, const Section& section) const {
    const std::size_t i = section.variable;
    const double last_slope = mean(reacted_.back(), i)[lane] + mean(diffused_.back(), i)[lane];
    const bool population = reaction_->is_population(i);
    const double a = mean_level_[i][lane], b = trial_mean_level_[i][lane], h = h_[lane];
    const double da = h * mean_level_slope(lane, i);
    const double db =
        h * (growth_[i][lane] + last_slope / (population ? trial_means_[i][lane] : 1));
    return Hermite{a, da, b, db}.fraction_at(section.level, landing_accuracy);
}

}  // namespace omegamap
