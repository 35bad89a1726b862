#include "claims/terms/invasion.hpp"

#include <array>

#include "claims/algebra/metzler.hpp"
#include "claims/terms/magnitude.hpp"
#include "claims/terms/passage.hpp"
#include "claims/terms/resolving_gap.hpp"
#include "expr/derivative.hpp"
#include "expr/text/parse.hpp"
#include "model/mask.hpp"

namespace omegamap {
namespace {

/// Steps in each gap of a path. They have no common factor, so a jump in the equations falls
/// elsewhere in each, and the results differ by about their errors.
constexpr std::array<std::size_t, 10> step_counts{1, 2, 3, 5, 11, 23, 47, 97, 197, 397};
constexpr std::size_t most_path_steps = 30'000, gaps_in_period = 64;
/// Refining stops at this change, as a share of the largest rate. The error is a multiple of it.
constexpr double rate_tolerance = 1e-7, rate_error_safety = 4;
/// A step that bends by this share of the largest rate holds a jump; a wave bends far less. Its
/// ends are sampled this share of it inside, since a jump may be just there.
constexpr double least_jump = 0.01, end_inset = 1e-6;
constexpr int most_jump_halvings = 20;
/// A long orbit is cut into batches. The error is so many standard errors of their mean rate.
constexpr std::size_t rate_batches = 16;
constexpr double standard_errors = 6;

Model with_invaders_only(Model model, Mask invaders) {
    for (std::size_t i = 0; i < model.variables.size(); ++i) {
        if (!has(invaders, i)) model.variables[i].equation.tree = parse_expression("0");
    }
    return model;
}

Tape linearised(const Model& model, Mask invaders, bool& reads_time) {
    Symbols symbols(model);
    const std::vector<Node> equations = symbols.equations();
    std::vector<Node> rows, columns;
    std::map<Node, Node> zeros;
    for (const std::size_t i : members(invaders)) {
        rows.push_back(equations[i]);
        columns.push_back(symbols.graph.input(i));
        zeros[columns.back()] = symbols.graph.constant(0);
    }
    const std::vector<Node> entries =
        symbols.graph.substitute(jacobian(symbols.graph, rows, columns), zeros);
    const Node time = symbols.time();
    reads_time = std::ranges::binary_search(symbols.graph.parts(entries), time);
    return symbols.compile(entries);
}

/// How far the middle of three matrices is from the mean of the others.
double bend(const Box& first, const Box& middle, const Box& last) {
    double largest = 0;
    for (std::size_t k = 0; k < middle.size(); ++k)
        largest = std::fmax(largest, std::abs(middle[k].mid() - (first[k] + last[k]).mid() / 2));
    return largest;
}

std::vector<double> ends_of(const Box& matrix, double Interval::*end) {
    std::vector<double> ends;
    for (const Interval& entry : matrix) ends.push_back(entry.*end);
    return ends;
}

}  // namespace

InvasionRate::InvasionRate(const Model& model, Mask invaders)
    : model_(&model),
      count_(std::popcount(invaders)),
      domain_(with_invaders_only(model, invaders)),
      tape_(linearised(model, invaders, is_forced_)),
      values_(tape_) {}

void InvasionRate::bind(std::span<const double> parameters, double period) {
    domain_.bind(parameters);
    parameters_ = as_decimals(parameters);
    values_.bind(parameters_);
    period_ = std::abs(period);
    size_ = 0;
}

Box InvasionRate::matrix(const Box& state, double time) {
    Box entries(count_ * count_, undefined_interval);
    if (domain_.near(state, Interval(time)) != Regularity::smooth) return entries;
    for (std::size_t i = 0; i < state.size(); ++i) values_.input(i) = state[i];
    values_.input(state.size()) = Interval(time);
    values_.run();
    if (size_ == 0) {
        std::vector<double> sizes = slot_sizes(tape_, values_);
        add_up_magnitudes(tape_, values_, sizes);
        for (std::size_t i = 0; i < count_; ++i)
            size_ = std::fmax(size_, sizes[tape_.outputs[i * (count_ + 1)]]);
    }
    for (std::size_t k = 0; k < entries.size(); ++k) {
        entries[k] = values_.output(k);
        if (k % (count_ + 1) == 0) size_ = std::max(size_, entries[k].size());
    }
    return entries;
}

Interval InvasionRate::at(const Box& state) {
    if (!is_forced_) return perron_root(matrix(state, 0), count_);
    return round({gaps_in_period, [&](double s) { return s * period_ / gaps_in_period; },
                  [&](double /*s*/) { return state; }});
}

Interval InvasionRate::along(const Attractor& cycle) {
    const Passage passage(*model_, cycle, period_);
    if (!passage.smooth() || !passage.usable()) return undefined_interval;
    if (cycle.trace.times.size() == 1) return at(passage.state(0));
    return round({passage.gaps(), [&](double s) { return passage.time(s); },
                  [&](double s) { return passage.state(s); }});
}

/// The exponential midpoint rule, for the least and for the greatest matrices.
Interval InvasionRate::round(const Path& path, std::size_t steps_in_gap) {
    Propagator least(count_), greatest(count_);
    const auto at = [&](double s) { return matrix(path.state(s), path.time(s)); };
    // False if there is no value. A step is halved round a jump, until it is too short to matter.
    const std::function<bool(double, double, int)> cross = [&](double from, double to,
                                                               int halvings) {
        const double middle = (from + to) / 2, inset = (to - from) * end_inset;
        const Box entries = at(middle);
        const bool has_value = std::ranges::all_of(entries, &Interval::finite);
        if (is_forced_ && halvings < most_jump_halvings &&
            (!has_value || bend(at(from + inset), entries, at(to - inset)) > least_jump * size_))
            return cross(from, middle, halvings + 1) && cross(middle, to, halvings + 1);
        if (!has_value) return false;
        least.advance(ends_of(entries, &Interval::lo), path.time(to) - path.time(from));
        greatest.advance(ends_of(entries, &Interval::hi), path.time(to) - path.time(from));
        return true;
    };
    const auto place = [&](std::size_t k) { return double(k) / double(steps_in_gap); };
    for (std::size_t k = 0; k < path.gaps * steps_in_gap; ++k) {
        if (!cross(place(k), place(k + 1), 0)) return undefined_interval;
    }
    const double duration = path.time(static_cast<double>(path.gaps)) - path.time(0);
    return hull(Interval(least.log_radius() / duration),
                Interval(greatest.log_radius() / duration));
}

/// Richardson's extrapolation, from ever more steps.
Interval InvasionRate::round(const Path& path) {
    double longest_gap = 0, resolving_step = unlimited;
    for (std::size_t k = 0; k < path.gaps; ++k)
        longest_gap = std::max(longest_gap, path.time(double(k + 1)) - path.time(double(k)));
    if (is_forced_) {
        resolving_step =
            resolving_gap(tape_, model_->variables.size(), parameters_, period_).value_or(0);
    }
    Interval last = undefined_interval;
    double last_steps = 0, best = no_number, change = unlimited, error = unlimited;
    for (const std::size_t count : step_counts) {
        const auto steps = static_cast<double>(count);
        if (longest_gap > steps * resolving_step) continue;
        if (count * path.gaps > most_path_steps && std::isfinite(error)) break;
        const Interval rate = round(path, count);
        // A step may fall on a corner.
        if (!rate.finite()) continue;
        const double limit = rate.mid() + (rate.mid() - last.mid()) * last_steps * last_steps /
                                              (steps * steps - last_steps * last_steps);
        const double earlier = change;
        if (!std::isnan(best)) change = std::abs(limit - best);
        error = std::max(change, earlier);
        best = limit, last = rate, last_steps = steps;
        if (error <= rate_tolerance * size_ + rate.width()) break;
    }
    if (!std::isfinite(error)) return undefined_interval;
    // Whole periods of a wave are summed exactly, but for rounding.
    return plus_minus(best, rate_error_safety * error + last.width() + 1e-13 * size_);
}

Interval InvasionRate::along(const Trace& orbit) {
    const std::size_t n = model_->variables.size(), length = orbit.times.size() / rate_batches;
    if (length < 2) return undefined_interval;
    const double gap = orbit.times[1] - orbit.times[0];
    // With every other sample, to show what the gaps miss.
    Propagator fine(count_), coarse(count_);
    double sum = 0, squares = 0;
    Box state(n);
    for (std::size_t k = 0, batch = 0; batch < rate_batches; ++batch) {
        const double before = fine.log_size();
        for (; k < (batch + 1) * length; ++k) {
            for (std::size_t i = 0; i < n; ++i) state[i] = Interval(orbit.states[k * n + i]);
            const std::vector<double> entries =
                ends_of(matrix(state, orbit.times[k]), &Interval::hi);
            fine.advance(entries, gap);
            if (k % 2 == 0) coarse.advance(entries, 2 * gap);
        }
        const double rate = (fine.log_size() - before) / (gap * double(length));
        sum += rate, squares += rate * rate;
    }
    const double mean = sum / rate_batches, duration = gap * double(length * rate_batches);
    const double variance = std::max(squares / rate_batches - mean * mean, 0.0);
    return plus_minus(mean, standard_errors * std::sqrt(variance / (rate_batches - 1)) +
                                std::abs(fine.log_size() - coarse.log_size()) / duration +
                                rate_tolerance * size_);
}

}  // namespace omegamap
