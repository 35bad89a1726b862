// The members of Terms that prove where orbits end, without following any.
#include <algorithm>

#include "claims/terms/terms.hpp"
#include "model/mask.hpp"

namespace omegamap {
namespace {

bool are_apart(const Box& a, const Box& b) {
    for (std::size_t i = 0; i < a.size(); ++i) {
        if (a[i].apart_from(b[i])) return true;
    }
    return false;
}

}  // namespace

Quantity Terms::deduced(const Term& term) {
    Interval value;
    switch (term.kind) {
        case TermKind::bounded: value = as_number(decide(global_limit().has_value(), false)); break;
        case TermKind::persists: value = as_number(deduced_persistence(term)); break;
        case TermKind::tends_to: value = as_number(deduced_limit(term)); break;
        case TermKind::globally_stable: value = as_number(deduced_global_stability()); break;
        default: value = deduced_from_equilibria(term);
    }
    return {portrait_ || cycles_.empty() ? value : deduced_from_cycles(term, value)};
}

/// Each proved cycle is an attractor apart from the equilibria, on which all populations last. It
/// is a limit cycle, or if it is not isolated perhaps part of a neutral family.
Interval Terms::deduced_from_cycles(const Term& term, const Interval& known) {
    const auto is_counted = [&](const ProvedCycle& cycle) {
        if (!term.outcome) return Truth::yes;
        if (term.outcome == Outcome::limit_cycle) return decide(cycle.is_isolated, false);
        return decide(false, cycle.is_isolated || term.outcome != Outcome::persistence);
    };
    const auto count = [&](Truth truth) {
        return static_cast<double>(std::ranges::count(cycles_, truth, is_counted));
    };
    switch (term.kind) {
        case TermKind::attractors: return {known.lo + count(Truth::yes), known.hi};
        case TermKind::sometimes: return count(Truth::yes) > 0 ? as_number(Truth::yes) : known;
        case TermKind::always: return count(Truth::no) > 0 ? as_number(Truth::no) : known;
        case TermKind::tends_to:
            return program_->expressions[term.arguments].reads_time ? known : as_number(Truth::no);
        case TermKind::dies:
        case TermKind::globally_stable: return as_number(Truth::no);
        default: return known;
    }
}

/// The orbits keep coming back to certain boxes, which bounds a limit on one side.
Quantity Terms::limit_on_cycles(const Term& term) {
    if (cycles_.empty() || term.kind == TermKind::mean ||
        program_->expressions[term.arguments].reads_time)
        return {};
    Interval limit = whole_line;
    for (const ProvedCycle& cycle : cycles_) {
        for (const Box& box : cycle.visited) {
            const Interval value = result_of(term.arguments, box, {});
            if (!value.defined()) continue;
            if (term.kind == TermKind::limsup) limit.lo = std::max(limit.lo, value.lo);
            if (term.kind == TermKind::liminf) limit.hi = std::min(limit.hi, value.hi);
        }
    }
    return plain_quantity(limit);
}

/// What holds of all positive starts, whichever were drawn. A stable equilibrium attracts some. If
/// the equations are Lipschitz, an orbit can settle only at an equilibrium, and there is one if the
/// system is uniformly permanent or, by Poincare and Bendixson, if one orbit in the plane lasts.
/// Neither holds with an angle, which may rotate for ever.
Interval Terms::deduced_from_equilibria(const Term& term) {
    const Equilibria& found = equilibria();
    Attractor sink;
    sink.outcome = Outcome::equilibrium;
    const bool counts = conforms(term, sink) == Truth::yes;
    double conforming = 0, others = 0;
    for (const Box& state : sinks()) {
        Attractor reached = sink;
        for (std::size_t i = 0; i < state.size(); ++i) {
            if (model_->variables[i].is_signed || !state[i].is_zero())
                reached.survivors |= bit(i);
            else
                reached.outcome = Outcome::extinction;
        }
        ++(conforms(term, reached) == Truth::yes ? conforming : others);
    }
    const bool needs_equilibrium =
        term.kind != TermKind::permanent ||
        (std::ranges::none_of(model_->variables, &Variable::is_angle) &&
         (model_->variables.size() <= 2 || (uniform_permanence && !portrait_)));
    const bool ruled_out = counts && needs_equilibrium && found.lipschitz && found.list.empty();
    if (term.kind == TermKind::attractors) {
        return {conforming, ruled_out && term.outcome ? 0 : unlimited};
    }
    const bool some = term.kind == TermKind::sometimes;
    return as_number(decide(some && conforming > 0, ruled_out || (!some && others > 0)));
}

/// The equilibria that are proved stable. A portrait speaks of its own starts, so with one, none.
std::vector<Box> Terms::sinks() {
    std::vector<Box> stable;
    if (portrait_) return stable;
    for (const Equilibria* found : {&equilibria(), &boundary_sinks()}) {
        for (const Equilibrium& each : found->list) {
            if (each.spectrum.stable == Truth::yes) stable.push_back(each.enclosure);
        }
    }
    return stable;
}

Truth Terms::deduced_persistence(const Term& term) {
    const std::size_t i = term.variable;
    if (const auto& limit = global_limit()) return decide((*limit)[i].lo > 0, (*limit)[i].hi <= 0);
    if (model_->variables[i].is_angle) return Truth::unknown;
    return decide(false,
                  std::ranges::any_of(sinks(), [&](const Box& sink) { return sink[i].hi <= 0; }));
}

/// Where the equations are continuous, an orbit can settle only at an equilibrium. If they are
/// Lipschitz, the starts that tend to a linearly unstable one have no volume.
Truth Terms::deduced_limit(const Term& term) {
    const Box target = state_of(term);
    if (is_forced_ || space_ || program_->expressions[term.arguments].reads_time ||
        !std::ranges::all_of(target, &Interval::finite))
        return Truth::unknown;
    const bool is_regular_there = finder().is_regular(parameters_, target);
    if (is_regular_there && moving_variable(term)) return Truth::no;
    if (const auto& limit = global_limit()) {
        if (are_apart(*limit, target)) return Truth::no;
        // Either proof allows one equilibrium at most with the same populations absent.
        if (std::ranges::equal(*limit, target, {}, &Interval::is_zero, &Interval::is_zero) &&
            std::ranges::all_of(exact(term.rates), &Interval::is_zero))
            return Truth::yes;
    }
    if (portrait_) return Truth::unknown;
    if (is_regular_there && finder().spectrum_at(parameters_, target).stable == Truth::no &&
        finder().is_regular(parameters_))
        return Truth::no;
    // States that differ by a turn are the same.
    if (std::ranges::any_of(model_->variables, &Variable::is_angle)) return Truth::unknown;
    return decide(false, std::ranges::any_of(
                             sinks(), [&](const Box& sink) { return are_apart(sink, target); }));
}

/// It speaks of all positive starts, so a proof against it holds whatever the portrait shows.
Truth Terms::deduced_global_stability() {
    if (is_forced_ || space_) return Truth::unknown;
    const Equilibria& found = equilibria();
    if (found.list.size() > 1 || (found.list.empty() && found.lipschitz)) return Truth::no;
    if (found.list.size() == 1 && found.list[0].spectrum.stable == Truth::no) return Truth::no;
    if (const auto& limit = global_limit(); limit && found.list.size() == 1)
        return truth_of(!are_apart(*limit, found.list[0].enclosure));
    return decide(false, !boundary_sinks().list.empty());
}

}  // namespace omegamap
