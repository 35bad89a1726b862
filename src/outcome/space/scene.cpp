#include "outcome/space/scene.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace omegamap {
namespace {

/// Below this share of a population's mean, its coordinate turns from logarithmic to linear, so
/// that cells where it vanishes have one.
constexpr double faintest_share = 1e-6;
/// Far below any dip, yet a double still resolves changes of 1e-9 there.
constexpr double thinned_level = -1e7;
/// Differences of level are cut off here, short of overflow.
constexpr double widest_level_gap = 600;
/// A period's errors add up, and are amplified where the cycle attracts weakly.
constexpr double fine_share = 1e-2, finest_tolerance = 1e-11;
/// The error estimate must see the forcing.
constexpr double least_steps_in_period = 8;
/// Keeps times finite while an orbit rests.
constexpr double longest_space_step = 1e100;

/// The top of a series, refined by the parabola through its highest three points.
double top_of(const std::vector<double>& times, const std::vector<double>& series, bool closed) {
    const auto k = static_cast<std::size_t>(std::ranges::max_element(series) - series.begin());
    const std::size_t last = series.size() - 1;
    if (!closed || last < 2) return series[k];
    const std::size_t before = k == 0 ? last - 1 : k - 1, after = k == last ? 1 : k + 1;
    const double left = times[before + 1] - times[before], right = times[after] - times[after - 1];
    const double rise = (series[k] - series[before]) / left;
    const double fall = (series[k] - series[after]) / right;
    const double bend = (rise + fall) / (left + right), slope = rise - bend * left;
    return series[k] + (std::isnormal(bend) && bend > 0 ? slope * slope / (4 * bend) : 0);
}

double mean_over_trace(const Trace& trace, std::size_t variables, std::size_t i, bool smooth) {
    const std::size_t cells = trace.states.size() / trace.times.size() / variables;
    const auto mean = [&](const std::vector<double>& list, std::size_t k) {
        double sum = 0;
        for (std::size_t c = 0; c < cells; ++c) sum += list[(k * variables + i) * cells + c];
        return sum / static_cast<double>(cells);
    };
    if (trace.times.size() == 1) return mean(trace.states, 0);
    double integral = 0;
    for (std::size_t k = 1; k < trace.times.size(); ++k) {
        // The trapezoidal rule with Hermite's correction.
        const double h = trace.times[k] - trace.times[k - 1];
        integral += h * (mean(trace.states, k - 1) + mean(trace.states, k)) / 2;
        if (!smooth) continue;
        integral += h * h * (mean(trace.velocities, k - 1) - mean(trace.velocities, k)) / 12;
    }
    return integral / (trace.times.back() - trace.times.front());
}

void add_range(const SpaceScene& scene, const std::vector<SpaceSample>& samples, std::size_t i,
               Attractor& attractor) {
    const bool population = scene.reaction.is_population(i);
    const bool closed = attractor.motion == Motion::periodic;
    std::vector<double> highs, depths;
    for (const auto& [t, state] : samples) {
        const auto [low, high] = std::ranges::minmax(state.shape(i));
        highs.push_back(population ? state.levels[i] + std::log(high) : high);
        depths.push_back(population ? -state.levels[i] - std::log(low) : -low);
    }
    const double high = top_of(attractor.trace.times, highs, closed);
    const double low = -top_of(attractor.trace.times, depths, closed);
    // The parabola is of second order, so it errs by much less than it adds.
    if (holds(attractor.survivors, i)) {
        const double added = high - std::ranges::max(highs);
        attractor.error = std::max(attractor.error, added / (population ? 1 : scene.units[i]) / 4);
    }
    const bool lives = holds(attractor.survivors, i);
    const double bottom = lives ? low : -std::numeric_limits<double>::infinity();
    attractor.min.push_back(population ? std::exp(bottom) : low);
    attractor.log10_min.push_back(population ? bottom / std::numbers::ln10 : Attractor::none);
    attractor.max.push_back(!lives ? 0 : population ? std::exp(high) : high);
    attractor.mean.push_back(mean_over_trace(attractor.trace, scene.size(), i, closed));
}

}  // namespace

SpaceScene::SpaceScene(Reaction& terms, Meter& work)
    : reaction(terms), meter(work), stepper(terms, work) {}

void SpaceScene::bind(const SpaceGrid& cells) {
    grid = cells;
    stepper.bind(grid, units);
}

double SpaceScene::fine_tolerance() const {
    return std::min(tolerance, std::max(fine_share * tolerance, finest_tolerance));
}

double SpaceScene::longest_step() const {
    return period > 0 ? period / least_steps_in_period : longest_space_step;
}

std::vector<double> SpaceScene::velocities(const std::vector<double>& values, double t) {
    const std::size_t cells = grid.cells();
    std::vector<double> result(values.size());
    for (std::size_t cell = 0; cell < cells; ++cell) {
        reaction.move_to(&values[cell], cells, t);
        for (std::size_t i = 0; i < size(); ++i) result[i * cells + cell] = reaction.rate(i);
    }
    for (std::size_t i = 0; i < size(); ++i) {
        grid.add_diffusion(i, &values[i * cells], &result[i * cells]);
    }
    return result;
}

SpaceOperator SpaceScene::linearised(const std::vector<double>& values,
                                     std::vector<std::size_t> members,
                                     const std::vector<double>& scales) {
    SpaceOperator result{&grid, std::move(members), {}};
    for (std::size_t cell = 0; cell < grid.cells(); ++cell) {
        reaction.move_to(&values[cell], grid.cells());
        for (const std::size_t i : result.members) {
            for (const std::size_t j : result.members) {
                result.local.push_back(reaction.slope(i, j) * scales[j] / scales[i]);
            }
        }
    }
    // About what factoring it costs.
    meter.add(static_cast<std::uint64_t>(Resolvent::bytes(grid, result.members.size()) / 32));
    return result;
}

void SpaceScene::thin_out(Profiles& state, std::uint64_t present) const {
    for (std::size_t i = 0; i < size(); ++i) {
        if (!holds(present, i)) state.levels[i] = thinned_level;
    }
}

std::vector<double> SpaceScene::offset(const Profiles& from, const Profiles& to,
                                       std::uint64_t present) const {
    std::vector<double> result;
    for (std::size_t i = 0; i < size(); ++i) {
        if (!holds(present, i)) continue;
        const double floor = faintest_share * from.mean_shape(i);
        const double ratio = std::exp(std::min(to.levels[i] - from.levels[i], widest_level_gap));
        for (std::size_t cell = 0; cell < from.cells(); ++cell) {
            const double a = from.shape(i)[cell], b = to.shape(i)[cell];
            result.push_back(reaction.is_population(i) ? std::log((ratio * b + floor) / (a + floor))
                                                       : (b - a) / units[i]);
        }
    }
    return result;
}

Profiles SpaceScene::moved(Profiles from, const double* offset, double share,
                           std::uint64_t present) const {
    for (std::size_t i = 0; i < size(); ++i) {
        if (!holds(present, i)) continue;
        const double floor = faintest_share * from.mean_shape(i);
        for (std::size_t cell = 0; cell < from.cells(); ++cell) {
            double& value = from.shapes[i * from.cells() + cell];
            const double step = share * *offset++;
            value = reaction.is_population(i)
                        ? std::max(0.0, value + (value + floor) * std::expm1(step))
                        : value + step * units[i];
        }
    }
    return from;
}

double SpaceScene::gap(const Profiles& from, const Profiles& to, std::uint64_t present) const {
    double largest = 0;
    for (const double value : offset(from, to, present)) {
        if (std::isnan(value)) return std::numeric_limits<double>::infinity();
        largest = std::max(largest, std::abs(value));
    }
    return largest;
}

Standing SpaceLimit::standing() const {
    bool attracts = inner.value + inner.error<0, repels = inner.value - inner.error> 0;
    for (const Eigenvalue& rate : invasions) {
        attracts = attracts && rate.value + rate.error < 0;
        repels = repels || rate.value - rate.error > 0;
    }
    return attracts ? Standing::attracts : repels ? Standing::repels : Standing::marginal;
}

void describe(SpaceScene& scene, const std::vector<SpaceSample>& samples, Motion motion,
              SpaceLimit& limit) {
    Attractor& attractor = limit.attractor = {};
    attractor.motion = motion;
    attractor.survivors = limit.present;
    attractor.outcome = limit.present != scene.all_variables() ? Outcome::extinction
                        : motion == Motion::steady             ? Outcome::equilibrium
                        : motion == Motion::periodic           ? Outcome::limit_cycle
                                                               : Outcome::persistence;
    Trace& trace = attractor.trace;
    for (auto [t, state] : samples) {
        scene.thin_out(state, limit.present);
        const std::vector<double> values = state.values();
        const std::vector<double> rates = motion == Motion::steady
                                              ? std::vector<double>(values.size())
                                              : scene.velocities(values, t);
        trace.times.push_back(t);
        trace.states.insert(trace.states.end(), values.begin(), values.end());
        trace.velocities.insert(trace.velocities.end(), rates.begin(), rates.end());
    }
    limit.bulk.clear();
    for (std::size_t i = 0; i < scene.size(); ++i) {
        add_range(scene, samples, i, attractor);
        limit.bulk.push_back(scene.stepper.bulk_of(limit.anchor, i));
    }
}

// A layer or a front is about sqrt(diffusion / rate) wide, and so is the shortest pattern that
// two variables can drive each other to form.
bool outruns_grid(SpaceScene& scene, const double* values, double t) {
    const SpaceGrid& grid = scene.grid;
    const Reaction& reaction = scene.reaction;
    for (std::size_t cell = 0; cell < grid.cells(); ++cell) {
        scene.reaction.move_to(values + cell, grid.cells(), t);
        for (std::size_t i = 0; i < scene.size(); ++i) {
            double coupling = grid.along_x(i).coupling;
            if (grid.ny() > 1) coupling = std::min(coupling, grid.along_y(i).coupling);
            for (std::size_t j = 0; j < scene.size() && coupling > 0; ++j) {
                const double square = std::abs(reaction.slope(i, j) * reaction.slope(j, i));
                if (square > coupling * coupling) return true;
            }
        }
    }
    return false;
}

}  // namespace omegamap
