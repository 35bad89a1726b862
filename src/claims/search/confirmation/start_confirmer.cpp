#include "claims/search/confirmation/start_confirmer.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "claims/search/wide/fate.hpp"
#include "model/symbols.hpp"

namespace omegamap {
namespace {

/// Pairs that must agree. The second serves orbits too sensitive for the first, such as that of a
/// share which comes within 1e-20 of 1 and leaves again.
constexpr std::array<std::pair<wide::Precision, wide::Precision>, 2> precision_pairs{
    {{{128, 1e-12}, {192, 1e-18}}, {{128, 1e-28}, {192, 1e-34}}}};
/// Extents that differ by this many times their errors, and by this share, are of two attractors.
constexpr double distinct_errors = 100, distinct_share = 1e-6;
/// The extent of a moving angle is interpolated along its trace, to far better than this.
constexpr double distinct_arcs = 1e-2;
/// Far above the error of a cycle's trace, and below the distance of two scattered samples.
constexpr double closed_share = 1e-4;
/// Chaos and tori take thousands of steps however fast they attract, so they get this much more.
constexpr double effort_of_watching = 3;
/// A few milliseconds.
constexpr double effort_between_polls = 1e5;

/// Whether a trace ends where it began, and so is one period of a cycle.
bool is_closed(const Attractor& attractor) {
    const Trace& trace = attractor.trace;
    const std::size_t n = attractor.max.size();
    if (trace.times.size() < 2 || trace.states.size() != n * trace.times.size()) return false;
    for (std::size_t i = 0; i < n; ++i) {
        const double gap = std::abs(trace.states[i] - trace.states[trace.states.size() - n + i]);
        if (gap > closed_share * std::max(attractor.max[i], -attractor.min[i])) return false;
    }
    return true;
}

Attractor fate_of(wide::OrbitPair& pair, Attractor claimed) {
    const std::vector<double>& times = claimed.trace.times;
    const bool is_moving_family = claimed.motion == Motion::neutral && times.size() > 1;
    // A family has no one period, but the member that was traced has.
    if (is_moving_family && is_closed(claimed)) claimed.period = times.back() - times.front();
    const bool has_period = claimed.period > 0;
    if (claimed.motion == Motion::heteroclinic) return wide::heteroclinic_fate(pair, claimed);
    if (claimed.motion == Motion::chaotic || claimed.motion == Motion::quasi_periodic ||
        (is_moving_family && !has_period)) {
        return wide::aperiodic_fate(pair, claimed);
    }
    if (has_period || pair.system.forcing.period > 0) return wide::periodic_fate(pair, claimed);
    return wide::steady_fate(pair, claimed);
}

bool is_same_kind(const Attractor& a, const Attractor& b) {
    return a.outcome == b.outcome && (a.outcome == Outcome::unbounded ||
                                      (a.motion == b.motion && a.survivors == b.survivors));
}

/// With the set of survivors for each cell in place of each variable.
Attractor by_cell(const Attractor& attractor, std::size_t cells) {
    Attractor result = attractor;
    result.survivors = 0;
    for (std::size_t i = 0; i < attractor.max.size() * cells; ++i) {
        if (wide::has(attractor.survivors, i / cells)) result.survivors |= wide::only(i);
    }
    return result;
}

}  // namespace

std::vector<double> drawn_state(Classifier& classifier, std::span<const double> parameters,
                                const Starts& starts, std::size_t number) {
    const Starts one{1, starts.seed, starts.point, starts.first + number};
    Trace trace = classifier.trajectory(parameters, one, 0, 1);
    if (!trace.times.empty()) trace.states.resize(trace.states.size() / trace.times.size());
    return trace.states;
}

StartConfirmer::StartConfirmer(const Model& model, std::span<const double> parameters,
                               double effort_each, double effort_in_all, std::function<void()> poll)
    : model_(&model),
      description_(model),
      embedding_(model),
      coarse_(description_.coarse(parameters)),
      effort_each_(effort_each),
      effort_left_(effort_in_all) {
    if (has_start_rules(model)) rules_.emplace(model).bind(parameters);
    StartBox box(model);
    if (!box.bind(parameters) || !embedding_.bind(parameters, box)) effort_left_ = 0;
    system_.parameters = embedding_.parameters();
    system_.parameters.resize(embedding_.model().parameters.size());
    Symbols symbols(embedding_.model());
    std::vector<Node> equations = symbols.equations();
    // A forcing whose amplitude is 0 is none.
    std::map<Node, Node> zeros;
    for (std::size_t i = 0; i < parameters.size(); ++i) {
        if (parameters[i] == 0) zeros[symbols.parameter(i)] = symbols.graph.constant(0);
    }
    equations = symbols.graph.substitute(equations, zeros);
    const auto reads_time = [&](Node rate) { return symbols.graph.depends(rate, symbols.time()); };
    if (std::ranges::any_of(equations, reads_time)) {
        system_.forcing = ForcingProbe(model).at(parameters);
    }
    system_.equations = symbols.compile(equations);
    if (coarse_) system_.grid = coarse_->grid;
    const std::vector<double> units = embedding_.units(box.units());
    for (std::size_t i = 0; i < units.size(); ++i) {
        system_.units.insert(system_.units.end(), system_.cells(), units[i]);
        system_.is_signed.insert(system_.is_signed.end(), system_.cells(),
                                 embedding_.model().variables[i].is_signed);
    }
    // The peak search takes one number for each variable.
    if (description_.shape().empty()) {
        system_.hides_peak = make_peak_search(embedding_.model(), system_.parameters,
                                              system_.forcing, system_.units);
    }
    system_.charge = [this, poll = std::move(poll)](double operations) {
        since_poll_ += operations;
        if (since_poll_ > effort_between_polls) {
            since_poll_ = 0;
            if (poll) poll();
        }
        effort_left_ -= operations;
        start_effort_left_ -= operations;
        if (std::min(effort_left_, start_effort_left_) < 0) throw wide::Inconclusive{};
    };
}

StartConfirmer::Result StartConfirmer::follow(std::span<const double> start,
                                              const Attractor& claimed) {
    std::vector<double> state(start.begin(), start.end());
    for (std::size_t i = 0; i < state.size(); ++i) {
        if (!system_.is_signed[i]) state[i] = std::log(state[i]);
    }
    const bool is_watched =
        claimed.motion == Motion::chaotic || claimed.motion == Motion::quasi_periodic;
    start_effort_left_ = effort_each_ * (is_watched ? effort_of_watching : 1);
    bool has_parted = false;
    for (const auto& [lower, higher] : precision_pairs) {
        try {
            wide::OrbitPair pair(system_, lower, higher, state);
            return {fate_of(pair, claimed)};
        } catch (const wide::Parted&) {
            has_parted = true;
        } catch (const wide::Inconclusive&) {
            break;
        }
    }
    return {{}, has_parted};
}

bool StartConfirmer::holds_when_coarse(std::span<const double> start, const Attractor& claimed) {
    // Only a positive answer will do for an escape: a boom or a rounding error looks just like one.
    const bool needs_answer = claimed.outcome == Outcome::unbounded;
    const bool is_aperiodic = claimed.motion > Motion::periodic;
    if (!coarse_ || system_.size() > max_variables || is_aperiodic) return !needs_answer;
    const Attractor expected = by_cell(claimed, system_.cells());
    const Result result = follow(coarse_->restriction(start), expected);
    if (!result.attractor) return !needs_answer && !result.has_parted;
    return is_same_kind(*result.attractor, expected);
}

std::optional<Attractor> StartConfirmer::attractor(std::span<const double> start,
                                                   const Attractor& claimed) {
    if (start.empty()) return {};
    if (claimed.is_branch) {
        // Wider types know nothing of totals, and see a branch as a neutral family.
        Attractor family = claimed;
        family.is_branch = false;
        family.motion = Motion::neutral;
        if (claimed.outcome == Outcome::limit_cycle) family.outcome = Outcome::persistence;
        std::optional<Attractor> found = attractor(start, family);
        if (found) {
            found->is_branch = true;
            found->motion = claimed.motion;
            found->outcome = claimed.outcome;
        }
        return found;
    }
    std::vector<double> lifted(start.begin(), start.end());
    if (rules_) rules_->lift_zeros(lifted);
    if (description_.is_discretised()) {
        return holds_when_coarse(lifted, claimed) ? claimed : std::optional<Attractor>();
    }
    Attractor embedded = claimed;
    embedding_.embed(embedded);
    embedding_.embed(lifted);
    std::optional<Attractor> found = follow(lifted, embedded).attractor;
    if (!found || !is_same_kind(*found, embedded)) return {};
    embedding_.project(*found);
    found->start.assign(start.begin(), start.end());
    return found;
}

bool StartConfirmer::are_distinct(const Attractor& a, const Attractor& b) const {
    if (!is_same_kind(a, b)) return true;
    // Any two members may be of one family.
    if (a.outcome == Outcome::unbounded || a.motion == Motion::neutral || a.is_branch ||
        b.is_branch)
        return false;
    for (std::size_t i = 0; i < a.max.size(); ++i) {
        const double floor = system_.is_signed[i] ? system_.units[i] : 0;
        const double size = std::max({a.max[i], -a.min[i], b.max[i], -b.min[i], floor});
        double error = std::max(distinct_errors * (a.error + b.error), distinct_share) * size;
        if (model_->variables[i].is_angle) {
            if (a.motion != Motion::steady) error = std::max(error, distinct_arcs);
            // Close to pi, one attractor may be given with either sign, or as the whole circle.
            const double farthest =
                std::min(std::max(a.max[i], -a.min[i]), std::max(b.max[i], -b.min[i]));
            if (farthest + error > std::numbers::pi) continue;
        }
        const bool are_apart = a.min[i] - b.max[i] > error || b.min[i] - a.max[i] > error;
        const bool differ =
            std::abs(a.min[i] - b.min[i]) > error || std::abs(a.max[i] - b.max[i]) > error;
        // The extent of an aperiodic attractor is an inner bound.
        if (a.motion <= Motion::periodic ? differ : are_apart) return true;
    }
    return false;
}

}  // namespace omegamap
