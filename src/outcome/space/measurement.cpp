// The extents, means and sampled paths of orbits on a grid.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "outcome/space/integrator.hpp"

namespace omegamap {
namespace {

/// Equal parts of a period, each with at least one sample. With the parabola through the highest,
/// extremes are good to about 1e-5.
constexpr std::size_t period_parts = 128;
/// Samples of aperiodic motion: a prime, so that under forcing they come at all phases.
constexpr std::size_t aperiodic_samples = 641;

void extend(DiffusionSystem& system, Trace& trace, const State& y, double t) {
    const std::vector<double> values = system.values(y), rates = system.velocities(values, t);
    trace.times.push_back(t);
    trace.states.insert(trace.states.end(), values.begin(), values.end());
    trace.velocities.insert(trace.velocities.end(), rates.begin(), rates.end());
}

/// The top of a series, refined by the parabola through its highest three points.
double top_of(const std::vector<double>& times, const std::vector<double>& series) {
    const auto k = static_cast<std::size_t>(std::ranges::max_element(series) - series.begin());
    const std::size_t last = series.size() - 1;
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

/// Of a closed orbit, from the extents of its samples.
void refine_extremes(const DiffusionSystem& system, const std::vector<Attractor>& samples,
                     Attractor& attractor) {
    for (const std::size_t i : members(attractor.survivors)) {
        const bool population = system.is_population(i);
        std::vector<double> highs, depths;
        for (const Attractor& sample : samples) {
            highs.push_back(sample.max[i]);
            depths.push_back(population ? -sample.log10_min[i] : -sample.min[i]);
        }
        const double high = top_of(attractor.trace.times, highs);
        const double low = -top_of(attractor.trace.times, depths);
        // The parabola is of second order, so it errs by much less than it adds.
        const double unit = population ? high : system.scale(i);
        attractor.error = std::fmax(attractor.error, (high - attractor.max[i]) / unit / 4);
        attractor.max[i] = high;
        attractor.min[i] = population ? std::pow(10, low) : low;
        if (population) attractor.log10_min[i] = low;
    }
}

}  // namespace

std::optional<Measurement> DiffusionSystem::measure(const ReturnMap& map, const Face& face,
                                                    const State& y, Motion motion) {
    const bool closed = motion == Motion::periodic || motion == Motion::neutral;
    const double tolerance = closed ? limits.fine_tolerance : limits.tolerance;
    const auto end = image(*this, map, y, tolerance);
    if (!end) return {};
    Measurement found{attractor(face, motion)};
    std::vector<Attractor> extents;
    Orbit orbit{.y = y};
    const auto keep = [&](State state) {
        for (const std::size_t i : members(dying(face))) state[i] = absent;
        extend(*this, found.attractor.trace, state, orbit.clock);
        include(found.attractor, state);
        include(extents.emplace_back(attractor(face, motion)), state);
        found.size = std::max(found.size, distance(state, y, face.alive));
    };
    const Stepped stepped = [&](const Step& step) {
        if (closed) keep(crossing(step, {}).y);
        return true;
    };
    keep(y);
    const std::size_t parts = closed ? period_parts : aperiodic_samples;
    for (std::size_t k = 1; k <= parts; ++k) {
        const double due = end->t * static_cast<double>(k) / static_cast<double>(parts);
        integrate(*this, std::array{&orbit}, {{}, tolerance, return_limit(map), 1, &stepped, due});
        if (orbit.halt != Halt::none && orbit.halt != Halt::escaped) return {};
        if (!closed) keep(orbit.y);
        orbit.halt = Halt::none;
    }
    if (closed) {
        refine_extremes(*this, extents, found.attractor);
        found.attractor.period = orbit.clock;
    }
    for (const std::size_t i : members(face.alive))
        found.attractor.mean[i] = mean_over_trace(found.attractor.trace, size, i, closed);
    return found;
}

Trace DiffusionSystem::trajectory(State start, double duration, std::size_t samples) {
    Trace trace;
    Orbit orbit{.y = std::move(start), .is_start = true};
    extend(*this, trace, orbit.y, 0);
    const std::uint64_t work = numerics.max_steps + 2 * samples * explicit_step_work;
    while (trace.times.size() <= samples) {
        const double due =
            duration * static_cast<double>(trace.times.size()) / static_cast<double>(samples);
        if (orbit.clock >= (1 - rounding_error) * due) {
            extend(*this, trace, orbit.y, due);
            continue;
        }
        if (orbit.work >= work || (orbit.halt != Halt::none && orbit.halt != Halt::escaped)) break;
        orbit.halt = Halt::none;
        integrate(*this, std::array{&orbit},
                  {{}, limits.tolerance, work - orbit.work, 1, nullptr, due});
    }
    return trace;
}

}  // namespace omegamap
