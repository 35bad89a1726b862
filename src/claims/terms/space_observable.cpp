// The members of SpaceTerms that read attractors.
#include <algorithm>

#include "claims/terms/space_terms.hpp"
#include "linear/grid_operator.hpp"

namespace omegamap {
namespace {

/// An attractor's error already has a margin over Richardson's estimate; this is a further one.
constexpr double profile_error_safety = 3;

/// The states of a trace in space as intervals.
class ProfileTrace {
public:
    ProfileTrace(const Model& model, const SpaceGrid& grid, const Attractor& attractor)
        : model_(model), grid_(grid), attractor_(attractor), trace_(attractor.trace) {}

    Interval with_error(std::size_t i, const Interval& value) const {
        const double size = std::max(attractor_.max[i], -attractor_.min[i]);
        const Interval result =
            value + plus_minus(0, profile_error_safety * attractor_.error * size);
        return model_.variables[i].is_signed ? result : max(result, Interval());
    }

    /// At the centre of a cell, or if `whole` anywhere in it and until halfway to the next samples.
    Box state(std::size_t sample, std::size_t cell, bool whole) const {
        Box box;
        for (std::size_t i = 0; i < grid_.variables(); ++i) {
            const std::size_t at = (sample * grid_.variables() + i) * grid_.cells() + cell;
            Interval value(trace_.states[at]);
            if (whole) {
                value = value + change(at, grid_.along_x(i), cell % grid_.nx(), 1) +
                        change(at, grid_.along_y(i), cell / grid_.nx(), grid_.nx()) +
                        plus_minus(0, std::abs(trace_.velocities[at]) * weight(sample));
            }
            box.push_back(with_error(i, value));
        }
        return box;
    }

    /// Of a sample in the trapezoidal rule.
    double weight(std::size_t k) const {
        const std::vector<double>& times = trace_.times;
        return (times[std::min(k + 1, times.size() - 1)] - times[k > 0 ? k - 1 : 0]) / 2;
    }

private:
    /// From the centre of a cell to its two faces.
    Interval change(std::size_t at, const GridLine& line, std::size_t j, std::size_t gap) const {
        const double here = trace_.states[at];
        const double before = j > 0 ? trace_.states[at - gap] : line.ghost * here;
        const double after = j + 1 < line.cells ? trace_.states[at + gap] : line.ghost * here;
        const auto [low, high] = std::minmax({here, before, after});
        return {(low - here) / 2, (high - here) / 2};
    }

    const Model& model_;
    const SpaceGrid& grid_;
    const Attractor& attractor_;
    const Trace& trace_;
};

/// Whether the trace passes through every state of the attractor, and every season.
bool is_whole_orbit(const Attractor& attractor, const Observable& observable) {
    if (attractor.is_branch) return false;
    return attractor.motion == Motion::periodic ||
           (attractor.motion == Motion::steady && observable.period == 0);
}

}  // namespace

/// The model's own grid, or that of a second opinion.
std::optional<SpaceGrid> SpaceTerms::grid_of(const Attractor& attractor) const {
    const Trace& trace = attractor.trace;
    if (!habitat_ || trace.times.empty()) return {};
    for (const double refinement : {1, 2}) {
        const SpaceGrid grid(*habitat_, refinement);
        if (trace.states.size() == trace.times.size() * grid.variables() * grid.cells())
            return grid;
    }
    return {};
}

Interval SpaceTerms::limit_on(const Attractor& attractor, const Observable& observable,
                              bool lower) const {
    if (attractor.outcome == Outcome::unbounded) {
        return omegamap::limit_on(*model_, attractor, observable, lower);
    }
    const std::optional<SpaceGrid> grid = grid_of(attractor);
    if (!grid) return undefined_interval;
    const ProfileTrace trace(*model_, *grid, attractor);
    const bool whole = is_whole_orbit(attractor, observable);
    if (const auto i = observable.variable; i && !model_->variables[*i].is_signed) {
        if (!holds(attractor.survivors, *i)) return {};
        if (!lower && whole) return trace.with_error(*i, Interval(attractor.max[*i]));
    }
    const auto oriented = [&](const Interval& value) { return lower ? -value : value; };
    Interval top(-unlimited, whole ? -unlimited : unlimited);
    for (std::size_t k = 0; k < attractor.trace.times.size(); ++k) {
        for (std::size_t cell = 0; cell < grid->cells(); ++cell) {
            const double t = attractor.trace.times[k];
            const Interval centre = oriented(observable.at(trace.state(k, cell, false), t));
            const Interval around = oriented(observable.at(trace.state(k, cell, true), t));
            if (!centre.defined() || !around.defined()) return undefined_interval;
            top = {std::max(top.lo, centre.lo), std::max(top.hi, around.hi)};
        }
    }
    return oriented(top);
}

Interval SpaceTerms::mean_on(const Attractor& attractor, const Observable& observable) const {
    const std::optional<SpaceGrid> grid = grid_of(attractor);
    if (!grid || !is_whole_orbit(attractor, observable)) return undefined_interval;
    const ProfileTrace trace(*model_, *grid, attractor);
    const std::vector<double>& times = attractor.trace.times;
    Box means(times.size());
    for (std::size_t k = 0; k < times.size(); ++k) {
        for (std::size_t cell = 0; cell < grid->cells(); ++cell) {
            means[k] = means[k] + observable.at(trace.state(k, cell, false), times[k]);
        }
        means[k] = means[k] / Interval(static_cast<double>(grid->cells()));
    }
    if (times.size() == 1) return means.front();
    Interval integral;
    for (std::size_t k = 0; k < times.size(); ++k) {
        integral = integral + means[k] * Interval(trace.weight(k));
        if (k == 0 || k + 1 == times.size()) continue;
        // What leaving the sample out would change bounds the rule's error there.
        const double share = (times[k] - times[k - 1]) / (times[k + 1] - times[k - 1]);
        const double chord = std::lerp(means[k - 1].mid(), means[k + 1].mid(), share);
        integral = integral + plus_minus(0, std::abs(means[k].mid() - chord) * trace.weight(k) / 2);
    }
    return integral / Interval(times.back() - times.front());
}

Attractor SpaceTerms::empty_habitat() const {
    Attractor empty;
    empty.motion = Motion::steady;
    empty.min = empty.max = std::vector<double>(model_->variables.size());
    if (habitat_)
        empty.trace = {
            {0}, std::vector<double>(empty.max.size() * SpaceGrid(*habitat_).cells()), {}};
    return empty;
}

Interval SpaceTerms::invasion(const Attractor& steady, const std::vector<std::size_t>& invaders,
                              const std::function<Box(const Box& state)>& matrix) const {
    const std::optional<SpaceGrid> own = grid_of(steady);
    if (!own || steady.motion != Motion::steady || steady.is_branch) return undefined_interval;
    Values values;
    for (std::size_t k = 0; k < grid_count; ++k) {
        Attractor there = steady;
        there.trace.states = own->resampled(steady.trace.states, grids_[k]);
        const ProfileTrace trace(*model_, grids_[k], there);
        // The eigenvalue rises with every entry.
        SpaceOperator least{&grids_[k], invaders, {}}, greatest = least;
        for (std::size_t cell = 0; cell < grids_[k].cells(); ++cell) {
            for (const Interval& entry : matrix(trace.state(0, cell, false))) {
                if (!entry.finite()) return undefined_interval;
                least.local.push_back(entry.lo);
                greatest.local.push_back(entry.hi);
            }
        }
        const auto principal = [&](const SpaceOperator& a) {
            const Estimate found = invaders.size() == 1
                                       ? principal_eigenvalue(grids_[k], invaders.front(), a.local)
                                       : right_edge(a).abscissa;
            return plus_minus(found.value, found.error);
        };
        values[k] = hull(principal(least), principal(greatest));
    }
    return extrapolated(values);
}

}  // namespace omegamap
