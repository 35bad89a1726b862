// The members of Terms that read one equilibrium.
#include "claims/terms/terms.hpp"

namespace omegamap {
namespace {

/// Relative: the damping ratio of the least damped pair of eigenvalues, which goes on above 1
/// when they are real. Absolute: the slowest decay against the fastest rate.
Margin stability_margin(const Spectrum& spectrum) {
    const auto& values = spectrum.eigenvalues;
    if (values.empty()) return {};
    double fastest = 0;
    double damping = unlimited;
    for (std::size_t i = 0; i < values.size(); ++i) {
        fastest = std::max(fastest, std::abs(values[i]));
        for (std::size_t j = 0; j < i; ++j) {
            const double size = 2 * std::sqrt(std::abs(values[i] * values[j]));
            damping = std::min(damping, -(values[i] + values[j]).real() / size);
        }
    }
    const double decay = -values.front().real();
    if (decay <= 0 || values.size() == 1) damping = decay / std::abs(values.front());
    return {damping, decay / fastest};
}

Quantity stability(const Spectrum& spectrum) {
    return {as_number(spectrum.stable), 1, stability_margin(spectrum)};
}

}  // namespace

Box Terms::state_of(const Term& term) {
    Box state;
    for (const Quantity& side : outputs(term.arguments)) state.push_back(side.value);
    // Rounding hides that 1 - a/b is 0.
    const auto is_near_zero = [](const Interval& side) {
        return side.may_be_zero() && !side.is_zero();
    };
    if (std::ranges::none_of(state, is_near_zero) ||
        program_->expressions[term.arguments].reads_time)
        return state;
    const Box rational = exact(term.arguments);
    for (std::size_t i = 0; i < state.size(); ++i) {
        if (state[i].defined() && rational[i].defined()) state[i] = rational[i];
    }
    return state;
}

std::optional<std::size_t> Terms::moving_variable(const Term& term) {
    const std::vector<Quantity> rates = outputs(term.rates);
    for (std::size_t i = 0; i < rates.size(); ++i) {
        if (!rates[i].value.may_be_zero()) return i;
    }
    return {};
}

Quantity Terms::stable_at(const Term& term) {
    Spectrum spectrum = finder().spectrum_at(parameters_, state_of(term));
    if (evidence_ == Evidence::sampled || spectrum.stable == Truth::unknown) {
        return stability(spectrum);
    }
    // Intervals show only that the state may be an equilibrium. That is enough to prove that it
    // is no stable one, but not that it is.
    const Box rates = exact(term.rates);
    const bool needs_proof = evidence_ == Evidence::certified && spectrum.stable == Truth::yes;
    if (!std::ranges::all_of(rates, needs_proof ? &Interval::is_zero : &Interval::may_be_zero)) {
        spectrum.stable = Truth::unknown;
    }
    return stability(spectrum);
}

Quantity Terms::from_equilibria(const Term& term) {
    const Equilibria& found = equilibria();
    const auto count = static_cast<double>(found.list.size());
    if (term.kind == TermKind::equilibria) return {count_bounds(count, !found.complete), count};
    const bool unique = found.complete && found.list.size() == 1;
    if (term.is_condition) {
        const Quantity stable = stability(unique ? found.list[0].spectrum : Spectrum{});
        if (term.kind == TermKind::stable) return stable;
        return {Interval(1) - stable.value, 1, {-stable.margin.relative, -stable.margin.absolute}};
    }
    if (!unique) return {};
    const Box& state = found.list[0].enclosure;
    for (const std::size_t i : program_->expressions[term.arguments].cut_angles) {
        if (may_reach_pi(state[i])) return {};
    }
    const bool varies = program_->expressions[term.arguments].reads_time;
    return measured(term.arguments, state, varies ? Interval(0, unlimited) : Interval()).front();
}

/// Whether orbits settle or keep moving mostly turns on the stability of the equilibrium.
Margin Terms::hint(const Term& term) {
    if (!with_hints) return {};
    if (term.kind == TermKind::tends_to)
        return stability_margin(finder().spectrum_at(parameters_, state_of(term)));
    const bool settles =
        term.outcome == Outcome::equilibrium || term.kind == TermKind::globally_stable;
    if (!settles && term.outcome != Outcome::limit_cycle) return {};
    const Equilibria& found = equilibria();
    if (found.list.size() != 1) return {};
    const Margin margin = stability_margin(found.list[0].spectrum);
    return settles ? margin : Margin{-margin.relative, -margin.absolute};
}

}  // namespace omegamap
