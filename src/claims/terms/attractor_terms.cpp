// The members of Terms that measure an expression along attractors.
#include "claims/terms/conserved_range.hpp"
#include "claims/terms/resolving_gap.hpp"
#include "claims/terms/terms.hpp"

namespace omegamap {

/// The first output. None if it has a pulse that samples could miss.
std::optional<Observable> Terms::observable_of(std::size_t expression) {
    const Expression& entry = program_->expressions[expression];
    const std::size_t n = model_->variables.size();
    Observable observable;
    observable.at = [this, expression](const Box& state, double time) {
        return result_of(expression, state, Interval(time));
    };
    if (const std::size_t slot = entry.tape.outputs.front(); slot < n) observable.variable = slot;
    if (!entry.reads_time) return observable;
    observable.period = period().mid();
    if (!resolving_gap(entry.tape, n, decimals_, observable.period)) return {};
    return observable;
}

/// A cycle of equations without t meets the seasons at every phase, and its trace shows only one.
bool Terms::is_off_season(const Attractor& attractor, const Observable& observable) const {
    return observable.period != 0 && !is_forced_ && attractor.motion == Motion::periodic;
}

/// `kind` is limsup, liminf or mean.
Interval Terms::on_attractor(TermKind kind, const Attractor& attractor,
                             const Observable& observable) {
    const bool lower = kind == TermKind::liminf, average = kind == TermKind::mean;
    if (is_off_season(attractor, observable)) return undefined_interval;
    if (space_) {
        return average ? space_->mean_on(attractor, observable)
                       : space_->limit_on(attractor, observable, lower);
    }
    if (attractor.is_branch && portrait_ && std::ranges::none_of(portrait_->totals, &Total::varies))
        return on_attractor(kind, only_member(attractor), observable);
    return average ? mean_on(*model_, attractor, observable)
                   : limit_on(*model_, attractor, observable, lower);
}

Quantity Terms::from_attractors(const Term& term) {
    if (!portrait_) return limit_on_cycles(term);
    if (portrait_->attractors.empty()) return {};
    const Expression& argument = program_->expressions[term.arguments];
    const std::optional<Observable> plain = observable_of(term.arguments);
    if (!plain) return {};
    const bool lower = term.kind == TermKind::liminf, average = term.kind == TermKind::mean;

    // The magnitude is that of the argument where it is most extreme, so it is tiny in a deep dip.
    Box extreme_state;
    double extreme_time = 0, extreme = -unlimited;
    Observable observable = *plain;
    observable.at = [&](const Box& state, double time) {
        const Interval value = plain->at(state, time);
        const double height = average ? value.size() : lower ? -value.mid() : value.mid();
        if (height > extreme) extreme = height, extreme_state = state, extreme_time = time;
        return value;
    };
    std::optional<Interval> value;
    bool is_two_sided = true;
    for (const Attractor& attractor : portrait_->attractors) {
        const bool is_cut = std::ranges::any_of(argument.cut_angles, [&](std::size_t i) {
            return may_reach_pi(*model_, attractor, i);
        });
        const Interval own =
            is_cut ? undefined_interval : on_attractor(term.kind, attractor, observable);
        is_two_sided =
            is_two_sided && own.finite() &&
            attractor.motion <= (argument.reads_time ? Motion::periodic : Motion::steady);
        value = !value    ? own
                : average ? hull(*value, own)
                : lower   ? min(*value, own)
                          : max(*value, own);
    }
    if (term.is_affine && !argument.reads_time && !space_) {
        const auto affine = [&](const Box& state) { return plain->at(state, 0); };
        if (const auto range = conserved_range(portrait_->totals, affine))
            value = average ? hull(range->least, range->most) : lower ? range->least : range->most;
    }
    Quantity result = plain_quantity(value.value_or(undefined_interval));
    const auto i = observable.variable;
    if (portrait_->count(Outcome::undecided) > 0 || evidence_ != Evidence::sampled) {
        if (lower || average)
            result.value.lo = i && !model_->variables[*i].is_signed ? 0 : -unlimited;
        if (!lower) result.value.hi = unlimited;
    } else if (is_two_sided) {
        const double whole =
            !extreme_state.empty()
                ? measured(term.arguments, extreme_state, Interval(extreme_time)).front().magnitude
            : i ? run(program_->sizes, {}, {}).output(*i).mid()
                : 0;
        if (std::isfinite(whole)) result.magnitude = std::max(result.magnitude, whole);
    }
    return result;
}

}  // namespace omegamap
