// The members of Terms that ask what every start does, or some start.
#include "claims/terms/terms.hpp"
#include "model/mask.hpp"

namespace omegamap {
namespace {

/// Under forcing a period is a whole multiple of the forcing's, so the next is far beyond this.
constexpr double one_period = 1 + 1e-6;
/// The states along a cycle are interpolated, and have errors as large as `same_value_share`.
constexpr double same_cycle_share = 3 * same_value_share;

bool is_isolated_orbit(const Attractor& attractor) {
    return attractor.motion <= Motion::periodic && !attractor.is_branch;
}

Observable value_of_variable(std::size_t i) {
    return {[i](const Box& state, double /*time*/) { return state[i]; }, i};
}

}  // namespace

/// Whether the starts on an attractor do what a term asks of them.
Truth Terms::conforms(const Term& term, const Attractor& attractor) {
    const Outcome outcome = attractor.outcome;
    const std::size_t i = term.variable;
    const auto limit = [&](TermKind kind) {
        return on_attractor(kind, attractor, value_of_variable(i));
    };
    switch (term.kind) {
        case TermKind::permanent:
            return truth_of(outcome != Outcome::extinction && outcome != Outcome::unbounded);
        case TermKind::bounded: return truth_of(outcome != Outcome::unbounded);
        case TermKind::dies:
            if (outcome != Outcome::unbounded) return truth_of(dies_out(attractor, i));
            return decide(dies_out(attractor, i), limit(TermKind::limsup).lo > 0);
        case TermKind::persists:
            if (model_->variables[i].is_angle) return Truth::unknown;
            if (outcome != Outcome::unbounded && !model_->variables[i].is_signed)
                return truth_of(has(attractor.survivors, i));
            return compare(Op::less, Interval(), limit(TermKind::liminf));
        case TermKind::globally_stable: return is_positive_limit(attractor);
        case TermKind::tends_to: {
            const Box target = state_of(term);
            if (!std::ranges::all_of(target, &Interval::finite)) return Truth::unknown;
            Truth all = truth_of(outcome != Outcome::unbounded);
            for (std::size_t k = 0; k < target.size() && all != Truth::no; ++k)
                all = both(all, tends_to(term, attractor, k, target[k]));
            return all;
        }
        default: return truth_of(!term.outcome || outcome == term.outcome);
    }
}

/// Whether it is the positive equilibrium or, under forcing, a positive solution of that period.
Truth Terms::is_positive_limit(const Attractor& attractor) {
    const bool follows_seasons = is_forced_ && attractor.outcome == Outcome::limit_cycle &&
                                 attractor.period <= one_period * period().size();
    if (attractor.outcome != Outcome::equilibrium && !follows_seasons) return Truth::no;
    if (portrait_ && std::ranges::any_of(portrait_->totals, &Total::varies)) return Truth::unknown;
    // A continuum of equilibria; but in a closed system one state may be called neutral too.
    if (attractor.motion == Motion::neutral)
        return decide(false, portrait_ && portrait_->totals.empty());
    if (is_forced_ || space_ || equilibria().list.empty()) return Truth::yes;
    const Box& only = equilibria().list.front().enclosure;
    for (std::size_t i = 0; i < only.size(); ++i) {
        const Interval value = on_attractor(TermKind::limsup, attractor, value_of_variable(i));
        if (!model_->variables[i].is_angle && value.apart_from(only[i])) return Truth::no;
    }
    return Truth::yes;
}

/// Whether one variable tends to its target, of which `target` is the range over time and space.
Truth Terms::tends_to(const Term& term, const Attractor& attractor, std::size_t variable,
                      const Interval& target) {
    const std::size_t i = variable, n = model_->variables.size();
    const Variable& own = model_->variables[i];
    if (!own.is_signed && dies_out(attractor, i))
        return decide(target.is_zero(), !target.may_be_zero());
    if (!own.is_signed && target.hi <= 0) return Truth::no;

    const Expression& arguments = program_->expressions[term.arguments];
    const auto is_own_profile = [&](std::size_t index) {
        const Term& read = program_->terms[index];
        return read.kind == TermKind::alone && read.variable == i &&
               arguments.tape.outputs[i] == n + 1 + index;
    };
    // In space alone(x) has a value only if it attracts every positive profile.
    if (space_ && attractor.survivors == bit(i) && attractor.motion == Motion::steady &&
        std::ranges::any_of(arguments.terms, is_own_profile))
        return Truth::yes;

    Interval distance;
    if (own.is_angle || arguments.reads_time) {
        std::optional<Observable> gap = observable_of(term.arguments);
        if (!gap) return Truth::unknown;
        gap->variable.reset();
        gap->at = [&](const Box& state, double time) {
            const Interval offset = state[i] - run(term.arguments, {}, Interval(time)).output(i);
            return abs(own.is_angle ? Interval(2) * sin(offset / Interval(2)) : offset);
        };
        distance = on_attractor(TermKind::limsup, attractor, *gap);
    } else {
        for (const TermKind end : {TermKind::liminf, TermKind::limsup})
            distance =
                max(distance, abs(on_attractor(end, attractor, value_of_variable(i)) - target));
    }
    const double size = target.size() + run(program_->sizes, {}, {}).output(i).mid();
    const bool may_match = attractor.motion == Motion::steady || arguments.reads_time;
    if (distance.lo > 0 || (!may_match && attractor.motion != Motion::neutral)) return Truth::no;
    const double share = attractor.motion == Motion::steady ? same_value_share : same_cycle_share;
    return decide(may_match && distance.hi <= share * size, false);
}

Quantity Terms::from_starts(const Term& term) {
    if (!portrait_ && !with_hints && evidence_ != Evidence::certified) return {};
    if (!portrait_) return {deduced(term).value, 1, hint(term)};
    // Short of sampled evidence, there is always one more start that might do anything.
    const bool open = portrait_->count(Outcome::undecided) > 0 || portrait_->attractors.empty() ||
                      evidence_ != Evidence::sampled;
    Truth all = open ? Truth::unknown : Truth::yes;
    double count = 0;
    bool may_be_more = open;
    for (const Attractor& attractor : portrait_->attractors) {
        const Truth truth = conforms(term, attractor);
        all = both(all, truth);
        if (truth != Truth::yes) continue;
        ++count;
        may_be_more = may_be_more || !(counts_are_trusted || is_isolated_orbit(attractor));
        // Two branches may have been joined by way of other levels.
        if (attractor.is_branch && std::ranges::any_of(portrait_->totals, &Total::varies))
            may_be_more = true;
    }
    // These name one limit, and algebra can tell apart what orbits cannot.
    if (term.kind == TermKind::globally_stable || term.kind == TermKind::tends_to) {
        if (term.kind == TermKind::globally_stable && count > 1) all = Truth::no;
        if (all == Truth::yes && deduced(term).value.is_zero()) all = Truth::no;
    }
    Interval value = term.kind == TermKind::attractors  ? count_bounds(count, may_be_more)
                     : term.kind == TermKind::sometimes ? as_number(decide(count > 0, !open))
                                                        : as_number(all);
    if (Interval cut = value; !value.is_point() && narrow(cut, deduced(term).value)) value = cut;
    return {value, 1, hint(term)};
}

}  // namespace omegamap
