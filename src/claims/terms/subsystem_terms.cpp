// The members of Terms that ask about a system with some populations absent.
#include "claims/terms/subsystem.hpp"
#include "model/mask.hpp"

namespace omegamap {

Subsystem& Terms::subsystem(const Term& term) { return *subsystems_[term.subsystem]; }

Quantity Terms::without(const Term& term) {
    Subsystem& part = subsystem(term);
    if (!part.follow(*this, term.needs.portrait)) return {};
    if (!term.is_condition) return part.assessor.terms.outputs(term.inner).front();
    const ConditionValue value = part.assessor.evaluate(term.inner);
    return {as_number(value.truth), 1, value.margin, value.rests_on_agreement};
}

Interval Terms::invasion_on(Subsystem& residents, const Attractor& attractor) {
    InvasionRate& rate = residents.invasion_rate();
    if (attractor.outcome == Outcome::unbounded) return undefined_interval;
    if (rate.is_forced() && attractor.motion == Motion::periodic &&
        !residents.assessor.terms.is_forced_)
        return undefined_interval;
    const Attractor whole = residents.in_whole_model(
        attractor.is_branch && !space_ ? only_member(attractor) : attractor);
    if (space_) {
        if (rate.is_forced()) return undefined_interval;
        const auto invaders = members(residents.absent);
        return space_->invasion(whole, {invaders.begin(), invaders.end()},
                                [&](const Box& state) { return rate.matrix(state, 0); });
    }
    if (attractor.motion == Motion::chaotic || attractor.motion == Motion::quasi_periodic)
        return rate.along(residents.long_orbit(attractor));
    return rate.along(whole);
}

Quantity Terms::invasion(const Term& term) {
    Subsystem& residents = subsystem(term);
    if (!residents.follow(*this, false)) return {};
    InvasionRate& rate = residents.invasion_rate();
    rate.bind(parameters_, period().mid());
    const auto quantity = [&](const Interval& value) {
        return Quantity{value, value.size() + rate.size()};
    };
    if (const auto& limit = residents.assessor.terms.global_limit()) {
        if ((rate.is_forced() || space_) && evidence_ == Evidence::certified) return {};
        const Box state = with_zeros(*limit, residents.absent);
        if (!space_) return quantity(rate.at(state));
        if (rate.is_forced()) return {};
        const auto invaders = members(residents.absent);
        return quantity(space_->invasion(space_->empty_habitat(),
                                         {invaders.begin(), invaders.end()},
                                         [&](const Box& /*at*/) { return rate.matrix(state, 0); }));
    }
    // Otherwise it rests on no start having settled elsewhere.
    if (!portrait_ || evidence_ != Evidence::sampled || !residents.follow(*this, true)) return {};
    has_followed_residents_ = true;
    const Portrait& portrait = *residents.assessor.terms.portrait();
    if (portrait.count(Outcome::undecided) > 0 ||
        std::ranges::any_of(portrait.totals, &Total::varies))
        return {};
    std::optional<Interval> value;
    for (const Attractor& attractor : portrait.attractors) {
        const Interval own = invasion_on(residents, attractor);
        if (!own.defined()) return {};
        value = hull(value.value_or(own), own);
    }
    return quantity(value.value_or(undefined_interval));
}

}  // namespace omegamap
