#include "claims/assessor.hpp"

namespace omegamap {
namespace {

/// Trajectories are computed from doubles, so they cannot tell a point this near a threshold,
/// relatively, from one on its other side.
constexpr double trajectory_resolution = 1e-12;

ConditionValue negated(const ConditionValue& a) {
    return {opposite(a.truth), {-a.margin.relative, -a.margin.absolute}, a.rests_on_agreement};
}

/// A margin that has the sign of the truth, whatever hinted at it.
ConditionValue consistent(ConditionValue a) {
    if (a.truth == Truth::unknown) return a;
    const double sign = a.truth == Truth::yes ? 1 : -1;
    for (double* margin : {&a.margin.relative, &a.margin.absolute}) {
        if (!(*margin * sign >= 0)) *margin = sign * unlimited;
    }
    return a;
}

/// The least margin while all parts hold; else the sum of the shortfalls, so that each counts.
double joint_margin(double a, double b) {
    if (!(a < 0 && b < 0)) return std::fmin(a, b);
    return (std::isinf(a) ? -1 : a) + (std::isinf(b) ? -1 : b);
}

/// A value that is bounded on one side only is taken to be at that bound.
double best_guess(const Interval& a) {
    return a.finite()            ? a.mid()
           : std::isfinite(a.lo) ? a.lo
           : std::isfinite(a.hi) ? a.hi
                                 : no_number;
}

Verdict verdict_of(Truth hypothesis, Truth conclusion, bool both_ways) {
    if (hypothesis == Truth::unknown || conclusion == Truth::unknown) return Verdict::unknown;
    if (hypothesis == Truth::yes || both_ways) {
        return hypothesis == conclusion ? Verdict::agrees : Verdict::violated;
    }
    return conclusion == Truth::yes ? Verdict::slack : Verdict::outside;
}

bool too_close_for_trajectories(const ConditionValue& a) {
    return a.margin.relative != 0 && std::abs(a.margin.relative) < trajectory_resolution;
}

}  // namespace

Assessor::Assessor(const Model& assessed) : Assessor(assessed, compile_claims(assessed)) {}

Assessor::Assessor(const Model& assessed, Program compiled)
    : model(assessed),
      program(std::move(compiled)),
      terms(assessed, program),
      cache_(program.conditions.size()) {}

ConditionValue Assessor::comparison(const Condition& condition) {
    const std::vector<Quantity> sides = terms.outputs(condition.index);
    const Interval& left = sides[0].value;
    const Interval& right = sides[1].value;
    Interval difference = sides[2].value;
    Truth truth = compare(condition.op, left, right);
    if (truth == Truth::unknown && !condition.needs.computed) {
        const Interval exact = terms.exact(condition.index)[2];
        if (exact.defined()) difference = exact;
        truth = compare(condition.op, exact, Interval());
    }
    const double magnitude = sides[0].magnitude + sides[1].magnitude;
    if (truth == Truth::unknown && condition.op != Op::less && condition.needs.computed &&
        terms.evidence() != Evidence::certified && difference.finite() &&
        difference.width() <= same_value_share * magnitude) {
        const auto is_rate = [&](std::size_t k) {
            return program.terms[k].kind == TermKind::invasion;
        };
        const bool is_near_zero =
            (condition.needs.portrait ||
             std::ranges::any_of(program.expressions[condition.index].terms, is_rate)) &&
            difference.width() > same_value_share * (left.size() + right.size());
        return consistent({Truth::yes, {}, condition.op == Op::less_equal || is_near_zero});
    }
    const bool counts = condition.needs.terms && !condition.needs.computed;
    if (counts || (condition.op == Op::equal && truth == Truth::yes)) return consistent({truth});
    const double excess = best_guess(difference);
    const double gap = condition.op == Op::equal ? -std::abs(excess) : -excess;
    return consistent({truth, {gap == 0 ? 0 : gap / magnitude, gap}});
}

ConditionValue Assessor::junction(const Condition& condition) {
    // "a or b" is "not (not a and not b)".
    const bool any = condition.kind == Condition::Kind::any;
    ConditionValue result{Truth::yes};
    Truth strict = Truth::yes;
    for (const std::size_t index : condition.parts) {
        const ConditionValue next = any ? negated(part(index)) : part(index);
        result = {both(result.truth, next.truth),
                  {joint_margin(result.margin.relative, next.margin.relative),
                   joint_margin(result.margin.absolute, next.margin.absolute)}};
        strict = both(strict, next.rests_on_agreement ? Truth::unknown : next.truth);
    }
    result.rests_on_agreement = strict != result.truth;
    return consistent(any ? negated(result) : result);
}

ConditionValue Assessor::compute(const Condition& condition) {
    switch (condition.kind) {
        case Condition::Kind::comparison: return comparison(condition);
        case Condition::Kind::negation: return negated(part(condition.parts.front()));
        case Condition::Kind::term: {
            const Quantity term = terms.term(condition.index);
            return consistent({decide(term.value.lo == 1, term.value.hi == 0), term.margin,
                               term.rests_on_agreement});
        }
        default: return junction(condition);
    }
}

ConditionValue Assessor::part(std::size_t condition) {
    CachedValue& last = cache_[condition];
    if (last.round != round_) last = {round_, compute(program.conditions[condition])};
    return last.value;
}

ConditionValue Assessor::evaluate(std::size_t condition) {
    ++round_;
    return part(condition);
}

Assessment Assessor::assess(std::size_t claim) {
    const CompiledClaim& compiled = program.claims[claim];
    Assessment result;
    result.verdict = Verdict::outside;
    result.given = consistent({Truth::no});
    for (const Setting& setting : model.claims[claim].at) {
        if (terms.parameters()[setting.parameter] != setting.value) return result;
    }
    result.given = evaluate(compiled.given);
    if (result.given.truth == Truth::no) return result;
    result.hypothesis = evaluate(compiled.hypothesis);
    result.conclusion = evaluate(compiled.conclusion);
    result.verdict =
        verdict_of(result.hypothesis.truth, result.conclusion.truth, model.claims[claim].both_ways);
    const bool fragile = result.verdict == Verdict::violated &&
                         (result.given.rests_on_agreement || result.hypothesis.rests_on_agreement ||
                          result.conclusion.rests_on_agreement ||
                          (compiled.needs.portrait && terms.portrait() &&
                           (too_close_for_trajectories(result.given) ||
                            too_close_for_trajectories(result.hypothesis))));
    if (fragile || (result.given.truth == Truth::unknown && result.verdict != Verdict::outside)) {
        result.verdict = Verdict::unknown;
    }
    return result;
}

std::optional<Evidence> Assessor::refutation(std::size_t claim, const Portrait* portrait) {
    const auto violated = [&](Evidence evidence) {
        terms.rest_on(portrait, evidence);
        return assess(claim).verdict == Verdict::violated;
    };
    if (!violated(Evidence::sampled)) return {};
    if (violated(Evidence::certified)) return Evidence::certified;
    if (violated(Evidence::confirmed)) return Evidence::confirmed;
    // With no start to speak of, the closer look has only found fault with the first.
    if (!program.claims[claim].needs.portrait) return {};
    terms.rest_on(portrait, Evidence::sampled);
    return Evidence::sampled;
}

}  // namespace omegamap
