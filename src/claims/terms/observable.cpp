#include "claims/terms/observable.hpp"

#include <array>
#include <numbers>

#include "claims/terms/passage.hpp"

namespace omegamap {
namespace {

/// Points examined in each gap of a trace. A multiple of 4, for Simpson's rule at two widths.
constexpr int points_in_gap = 4;
/// Halvings round a peak: its height is then off by 4^-20 of its change over a gap.
constexpr int peak_halvings = 20;
/// Quadrature stops when refining changes the mean by this share of the mean size.
constexpr double mean_tolerance = 1e-8;

/// Climbs from a grid point that is at least as high as its neighbours, `step` away.
Interval climb_peak(const std::function<Interval(double)>& height, double s, double step,
                    double end) {
    Interval best = height(s);
    for (int halving = 0; halving < peak_halvings; ++halving) {
        step /= 2;
        for (const double next : {std::max(s - step, 0.0), std::min(s + step, end)}) {
            const Interval value = height(next);
            if (value.mid() > best.mid()) s = next;
            best = max(best, value);
        }
    }
    return best;
}

Interval highest_along(const Passage& passage, const std::function<Interval(double)>& height) {
    const int points = passage.smooth() ? points_in_gap : 1;
    Box values(passage.gaps() * points + 1);
    for (std::size_t k = 0; k < values.size(); ++k) values[k] = height(double(k) / points);
    Interval best = values.front();
    for (std::size_t k = 0; k < values.size(); ++k) {
        best = max(best, values[k]);
        if (!passage.smooth() || values.size() == 1) continue;
        const bool rose = k == 0 || values[k].mid() > values[k - 1].mid();
        const bool falls = k + 1 == values.size() || values[k].mid() >= values[k + 1].mid();
        if (!rose || !falls) continue;
        best =
            max(best, climb_peak(height, double(k) / points, 1.0 / points, double(passage.gaps())));
    }
    return best;
}

}  // namespace

bool dies_out(const Attractor& attractor, std::size_t variable) {
    if (attractor.outcome == Outcome::unbounded)
        return variable < attractor.max.size() && attractor.max[variable] == 0;
    if (attractor.outcome != Outcome::extinction || (attractor.survivors >> variable & 1) != 0) {
        return false;
    }
    return attractor.motion != Motion::heteroclinic || attractor.max[variable] == 0;
}

bool may_reach_pi(const Interval& angle) { return !(angle.size() < std::numbers::pi); }

bool may_reach_pi(const Model& model, const Attractor& attractor, std::size_t angle) {
    if (attractor.max.size() <= angle) return true;
    const Passage passage(model, attractor, 0);
    // Past both right angles, the extent of a family is only an outer bound.
    constexpr double nearly_right_angle = 1.5;
    if (!passage.smooth() &&
        std::min(-attractor.min[angle], attractor.max[angle]) > nearly_right_angle)
        return true;
    return may_reach_pi(passage.with_error(angle, attractor.min[angle])) ||
           may_reach_pi(passage.with_error(angle, attractor.max[angle]));
}

Attractor only_member(Attractor branch) {
    branch.is_branch = false;
    if (branch.trace.times.size() != 1) return branch;
    // The steady states of the starts differ by rounding.
    for (std::size_t i = 0; i < branch.max.size(); ++i) {
        const double size = std::max(branch.max[i], -branch.min[i]);
        if (size > 0) branch.error = std::max(branch.error, (branch.max[i] - branch.min[i]) / size);
    }
    return branch;
}

Interval limit_on(const Model& model, const Attractor& attractor, const Observable& observable,
                  bool lower) {
    const std::size_t n = model.variables.size();
    if (attractor.min.size() != n || attractor.max.size() != n) return undefined_interval;
    const Passage passage(model, attractor, observable.period);
    const auto oriented = [&](const Interval& value) { return lower ? -value : value; };
    if (attractor.outcome == Outcome::unbounded) {
        if (!observable.variable) return whole_line;
        const double limit = (lower ? attractor.min : attractor.max)[*observable.variable];
        if (limit == unlimited) return {std::numeric_limits<double>::max(), unlimited};
        return limit == 0 ? Interval() : whole_line;
    }
    Interval value;
    if (observable.variable) {
        const std::size_t i = *observable.variable;
        const bool population = !model.variables[i].is_signed;
        if (lower && population && (attractor.survivors >> i & 1) == 0) return {};
        if (population && dies_out(attractor, i)) return {};
        value = passage.with_error(i, lower ? attractor.min[i] : attractor.max[i]);
        if (lower && population && !passage.smooth()) {
            return {std::numeric_limits<double>::denorm_min(), value.hi};
        }
        value = oriented(value);
    } else {
        if (!passage.usable()) return undefined_interval;
        value = highest_along(passage, [&](double s) {
            return oriented(observable.at(passage.state(s), passage.time(s)));
        });
    }
    if (!passage.smooth()) value.hi = unlimited;
    return oriented(value);
}

Interval mean_on(const Model& model, const Attractor& attractor, const Observable& observable) {
    const Passage passage(model, attractor, observable.period);
    if (!passage.smooth() || !passage.usable()) return undefined_interval;
    const auto at = [&](double s) { return observable.at(passage.state(s), passage.time(s)); };
    if (passage.gaps() == 0) return at(0);
    Interval integral;
    double error = 0;
    for (std::size_t k = 0; k < passage.gaps(); ++k) {
        std::array<Interval, points_in_gap + 1> f;
        for (int j = 0; j <= points_in_gap; ++j) f[j] = at(double(k) + double(j) / points_in_gap);
        const double gap = passage.time(double(k + 1)) - passage.time(double(k));
        const Interval fine = f[0] + f[4] + Interval(4) * (f[1] + f[3]) + Interval(2) * f[2];
        const double coarse = 2 * (f[0].mid() + 4 * f[2].mid() + f[4].mid());
        integral = integral + fine * Interval(gap / 12);
        error += std::abs(fine.mid() - coarse) * gap / 12;
    }
    const double duration = passage.time(double(passage.gaps())) - passage.time(0);
    return (integral + plus_minus(0, error)) / Interval(duration);
}

Average mean_over_period(const std::function<Interval(double)>& function, const Forcing& forcing) {
    // Primes and an irrational phase, so that no harmonic looks constant on successive grids.
    constexpr std::array grids{17, 37, 79, 163, 331, 673, 1361, 2729, 5471, 10949};
    constexpr double phase = std::numbers::phi - 1;
    constexpr double samples_per_step = 2;
    Interval mean = undefined_interval;
    double size = 0;
    double change = unlimited;
    double error = unlimited;
    for (const int points : grids) {
        // Grids that all miss a pulse would agree.
        if (points * forcing.longest_step < samples_per_step * forcing.period) continue;
        Interval sum;
        size = 0;
        for (int k = 0; k < points; ++k) {
            const Interval value = function((k + phase) * forcing.period / points);
            sum = sum + value;
            size += value.size() / points;
        }
        if (!sum.finite()) return {};
        const Interval finer = sum / Interval(points);
        // Two changes, since with a jump in the function one can be small by chance.
        const double earlier = change;
        if (mean.defined()) change = std::abs(finer.mid() - mean.mid());
        error = std::max(change, earlier);
        mean = finer;
        if (error <= mean_tolerance * size + mean.width()) break;
    }
    return {mean + plus_minus(0, error_safety * error), size};
}

}  // namespace omegamap
