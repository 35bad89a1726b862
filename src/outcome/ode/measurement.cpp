// The extents, means, exponents and sampled paths of orbits.
#include <algorithm>
#include <array>
#include <utility>

#include "flow/switches/pieces.hpp"
#include "outcome/ode/system.hpp"
#include "outcome/periodic/shooting.hpp"

namespace omegamap {
namespace {

/// Boole's rule on four equal pieces; its order, 6, suits pieces of an eighth-order step.
constexpr std::array boole{7.0 / 90, 32.0 / 90, 12.0 / 90, 32.0 / 90, 7.0 / 90};
/// A step over which a logarithm is straight can still hold a steep density.
constexpr double e_folds_per_panel = 1.5;
constexpr double most_panels = 64;
/// Hermite interpolation between the samples of a trace is good to this.
constexpr double trace_error = 1e-5;
/// The most samples kept of an orbit that does not close.
constexpr std::size_t scattered_samples = 2000;

class Measurer {
public:
    Measurer(OdeSystem& system, const Face& face, Motion motion, const State& y)
        : system_(system),
          live_(members(face.alive)),
          piece_(system.size),
          sums_(system.size),
          low_(y),
          high_(y) {
        result_.attractor = system.attractor(face, motion);
        piece_.y1 = y;
        sample();
    }

    /// Takes in a step up to the fraction `end`.
    void cover(const Step& step, double end) {
        const Pieces::Hold hold(system_.field(), step.setting);
        // At a switch the trace has two samples, with the rates on either side.
        if (std::exchange(setting_, step.setting) != step.setting) sample();
        if (end == 1 || step.setting.sliding != 0) result_.divergence += step.volume_jump;
        double steepest = 0;
        for (const std::size_t i : live_) {
            const bool matters = std::max(step.y0[i], step.y1[i]) > high_[i] - negligible_depth / 2;
            if (system_.is_population(i) && matters)
                steepest = std::max(steepest, std::abs(step.y1[i] - step.y0[i]));
        }
        const int pieces =
            4 * static_cast<int>(
                    std::clamp(std::ceil(end * steepest / e_folds_per_panel), 1.0, most_panels));
        piece_.h = end * step.h / pieces;
        accumulate(boole[0]);
        for (int k = 1; k <= pieces; ++k) {
            std::swap(piece_.y0, piece_.y1);
            std::swap(piece_.f0, piece_.f1);
            // Aperiodic means are good to a few per cent only, and extremes are computed anew.
            if (is_interpolated(step)) {
                piece_.y1.resize(system_.size);
                for (std::size_t i = 0; i < system_.size; ++i)
                    piece_.y1[i] = step.interpolate(i, end * k / pieces);
            } else {
                piece_.y1 = system_.integrator.scalar().within(step, end * k / pieces);
            }
            piece_.t = step.t + k * piece_.h;
            elapsed_ += piece_.h;
            sample(!is_interpolated(step));
            accumulate(k % 4 != 0   ? boole[static_cast<std::size_t>(k % 4)]
                       : k < pieces ? 2 * boole[0]
                                    : boole[0]);
            for (const std::size_t i : live_) {
                if (const auto theta = turning_point(i)) {
                    include(
                        system_.integrator.scalar().within(step, end * (k - 1 + *theta) / pieces));
                }
            }
        }
    }

    Measurement finish() {
        for (const std::size_t i : live_) {
            result_.attractor.mean[i] = sums_[i] / elapsed_;
            result_.size = std::max(result_.size, (high_[i] - low_[i]) / system_.scale(i));
        }
        result_.divergence /= elapsed_;
        result_.attractor.error = trace_error;
        if (result_.attractor.motion != Motion::periodic) thin(result_.attractor.trace);
        return std::move(result_);
    }

private:
    bool is_interpolated(const Step& step) const {
        return result_.attractor.motion == Motion::chaotic && !step.stiff &&
               system_.field().pieces() == nullptr && !has_kinks_;
    }

    /// Where in the last piece component i has an extremum that is a new record.
    std::optional<double> turning_point(std::size_t i) const {
        const double a = piece_.h * piece_.f0[i], b = piece_.h * piece_.f1[i];
        if (!(a * b < 0)) return {};
        // The root of the Hermite cubic's derivative, by bisection.
        const double curve = 6 * (piece_.y1[i] - piece_.y0[i]) - 3 * (a + b);
        double theta = 0.5;
        for (int k = 2; k < 24; ++k) {
            const double slope = a + theta * (b - a + (1 - theta) * curve);
            theta += std::ldexp(slope * a > 0 ? 1 : -1, -k);
        }
        const double extremum = piece_.interpolate(i, theta);
        if (extremum > low_[i] && extremum < high_[i]) return {};
        return theta;
    }

    void include(const State& y) {
        system_.include(result_.attractor, y);
        for (const std::size_t i : live_) {
            low_[i] = std::min(low_[i], y[i]);
            high_[i] = std::max(high_[i], y[i]);
        }
    }

    void sample(bool is_exact = true) {
        system_.field().rates(piece_.y1.data(), piece_.t, piece_.f1.data());
        if (is_exact) include(piece_.y1);
        Trace& trace = result_.attractor.trace;
        trace.times.push_back(elapsed_);
        for (std::size_t i = 0; i < system_.size; ++i) {
            const bool population = system_.is_population(i);
            const double x = !has(result_.attractor.survivors, i) ? 0
                             : population                         ? std::exp(piece_.y1[i])
                                                                  : piece_.y1[i];
            trace.states.push_back(x);
            trace.velocities.push_back(population ? x * piece_.f1[i] : piece_.f1[i]);
        }
        if (live_.size() > 2) return;  // the divergence gives no single exponent there
        const auto& slopes = system_.field().slopes(piece_.y1.data(), piece_.t);
        divergence_ = 0;
        for (const std::size_t i : live_) divergence_ += slopes[i * (system_.size + 2)];
    }

    void accumulate(double weight) {
        const auto& states = result_.attractor.trace.states;
        for (const std::size_t i : live_)
            sums_[i] += 4 * piece_.h * weight * states[states.size() - system_.size + i];
        result_.divergence += 4 * piece_.h * weight * divergence_;
    }

    void thin(Trace& trace) const {
        const std::size_t stride = trace.times.size() / scattered_samples + 1;
        Trace kept;
        for (std::size_t k = 0; k < trace.times.size(); k += stride) {
            kept.times.push_back(trace.times[k]);
            for (std::size_t at = k * system_.size; at < (k + 1) * system_.size; ++at) {
                kept.states.push_back(trace.states[at]);
                kept.velocities.push_back(trace.velocities[at]);
            }
        }
        trace = std::move(kept);
    }

    OdeSystem& system_;
    std::vector<std::size_t> live_;
    Step piece_;
    State sums_, low_, high_;
    Measurement result_;
    SwitchSetting setting_;
    bool has_kinks_ = system_.equations().has_kinks();
    double elapsed_ = 0;
    double divergence_ = 0;
};

}  // namespace

std::optional<Measurement> OdeSystem::measure(const ReturnMap& map, const Face& face,
                                              const State& y, Motion motion) {
    OdeSystem& system = *this;
    Measurer measurer(system, face, motion, y);
    double end = 1;
    const Events events{
        {}, {map.section}, [&](Orbit& orbit, std::size_t, const Step& step) {
            if (++orbit.streak < map.crossings) return false;
            end = (system.integrator.scalar().crossing(step, map.section).t - step.t) / step.h;
            return true;
        }};
    Orbit orbit{.y = y};
    const double tolerance =
        motion == Motion::periodic ? 100 * system.limits.fine_tolerance : system.limits.tolerance;
    // The samples are charged to the orbit too: up to a few hundred for a step.
    const std::uint64_t work = 8 * return_limit(map);
    system.integrator.follow(orbit, events, tolerance, work, [&](const Step& step) {
        measurer.cover(step, end);
        return true;
    });
    if (orbit.halt != Halt::section) return {};
    Measurement found = measurer.finish();
    for (const std::size_t i : members(face.alive)) {
        if (system.is_population(i) && found.attractor.max[i] == 0 && y[i] < unresolved_depth)
            return {};
    }
    return found;
}

double OdeSystem::exponent(const Cycle& cycle, const Measurement& measured) {
    if (cycle.multipliers.empty()) return -infinite;
    if (cycle.multipliers.size() == 1) return measured.divergence;  // Liouville's formula
    const double by_differences = std::log(cycle.multiplier()) / cycle.period;
    if (cycle.multiplier() > resolved_multiplier) return by_differences;
    // The growth of a tangent vector resolves any contraction. Without forcing it is that of an
    // area, which includes the flow's own exponent of 0.
    constexpr std::size_t most_returns = 6;
    const std::size_t vectors = forced() ? 1 : 2;
    EnsembleIntegrator& tangents = variational(vectors);
    Orbit orbit{.y = with_frame(cycle.point, cycle.face.alive, vectors)};
    std::vector<double> growth{0};
    const auto gained = [&](std::size_t back) {
        return growth[growth.size() - back] - growth[growth.size() - back - 1];
    };
    const auto crossed = [&](Orbit& passing, std::size_t, const Step& step) {
        if (++passing.streak % cycle.map.crossings != 0) return false;
        growth.push_back(tangents.scalar().crossing(step, cycle.map.section).y.back());
        return growth.size() > most_returns ||
               (growth.size() > 2 && std::abs(gained(1) / gained(2) - 1) < 1e-3);
    };
    tangents.follow(orbit, {{}, {cycle.map.section}, crossed}, limits.tolerance,
                    most_returns * return_limit(cycle.map));
    if (growth.size() < 3) return by_differences;
    // The first return only aligns the frame.
    return (growth.back() - growth[1]) / (static_cast<double>(growth.size() - 2) * cycle.period);
}

Trace OdeSystem::trajectory(State start, double duration, std::size_t samples) {
    Trace trace;
    const auto keep = [&](const State& y, double time) {
        const auto x = means(y);
        const State f = rates(y, time);
        trace.times.push_back(time);
        trace.states.insert(trace.states.end(), x.begin(), x.end());
        for (std::size_t i = 0; i < size; ++i)
            trace.velocities.push_back(is_population(i) ? x[i] * f[i] : f[i]);
    };
    const auto due = [&] {
        return duration * static_cast<double>(trace.times.size()) / static_cast<double>(samples);
    };
    Orbit orbit{.y = std::move(start)};
    keep(orbit.y, 0);
    double elapsed = 0;
    const auto stepped = [&](const Step& step) {
        while (trace.times.size() <= samples && due() <= elapsed + step.h) {
            keep(integrator.scalar().within(step, (due() - elapsed) / step.h), due());
        }
        elapsed += step.h;
        return trace.times.size() <= samples;
    };
    follow(orbit, {}, limits.tolerance, explicit_step_work * (numerics.max_steps + 2 * samples),
           stepped);
    return trace;
}

}  // namespace omegamap
