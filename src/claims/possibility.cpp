// Every set of outcomes is tried, with every truth of the other terms that is consistent with it.
#include "claims/possibility.hpp"

#include <algorithm>
#include <map>

#include "expr/truth.hpp"
#include "model/mask.hpp"

namespace omegamap {
namespace {

/// With more terms than this there are too many cases.
constexpr std::size_t most_free_terms = 10;

constexpr Mask outcome_bit(Outcome outcome) { return bit(static_cast<std::size_t>(outcome) - 1); }

constexpr Mask lasting_outcomes = outcome_bit(Outcome::equilibrium) |
                                  outcome_bit(Outcome::limit_cycle) |
                                  outcome_bit(Outcome::persistence);

/// What the starts might do.
struct Case {
    const Model& model;
    const Program& program;
    Mask outcomes = 0;                     ///< those that some start has
    std::map<std::size_t, bool> truth{};   ///< by term, of those that are conditions
    std::map<std::size_t, Truth> known{};  ///< by condition

    bool only(Mask allowed) const { return (outcomes & ~allowed) == 0; }
    bool is_population(std::size_t i) const { return !model.variables[i].is_signed; }

    bool is_zero(const Expression& expression, std::size_t output) const {
        const Tape& tape = expression.tape;
        const std::size_t slot = tape.outputs[output];
        return slot >= tape.inputs && slot < tape.first_result() &&
               tape.constants[slot - tape.inputs].value == 0;
    }

    /// What the outcomes say of a term.
    Truth implied(const Term& term) const {
        const Mask own = term.outcome ? outcome_bit(*term.outcome) : 0;
        const bool some_last = (outcomes & lasting_outcomes) != 0;
        const bool bounded = (outcomes & outcome_bit(Outcome::unbounded)) == 0;
        switch (term.kind) {
            case TermKind::always: return truth_of(only(own));
            case TermKind::sometimes: return truth_of((outcomes & own) != 0);
            case TermKind::permanent: return truth_of(only(lasting_outcomes));
            case TermKind::bounded: return truth_of(bounded);
            case TermKind::dies: return decide(false, some_last || !is_population(term.variable));
            case TermKind::persists:
                return decide(only(lasting_outcomes) && is_population(term.variable), false);
            case TermKind::globally_stable:
                return decide(false, !only(outcome_bit(Outcome::equilibrium) |
                                           (model.period ? outcome_bit(Outcome::limit_cycle) : 0)));
            case TermKind::tends_to:
                for (std::size_t i = 0; i < model.variables.size(); ++i) {
                    if (some_last && is_population(i) &&
                        is_zero(program.expressions[term.arguments], i))
                        return Truth::no;
                }
                return decide(false, !bounded);
            default: return Truth::unknown;
        }
    }

    bool is_consistent() const {
        for (const auto& [index, holds] : truth) {
            const Term& a = program.terms[index];
            if (implied(a) == truth_of(!holds)) return false;
            for (const auto& [other, also] : truth) {
                const Term& b = program.terms[other];
                const bool opposed =
                    (a.kind == TermKind::dies && b.kind == TermKind::persists &&
                     a.variable == b.variable) ||
                    ((a.kind == TermKind::stable || a.kind == TermKind::globally_stable) &&
                     b.kind == TermKind::unstable);
                if (holds && also && opposed) return false;
            }
        }
        return true;
    }

    /// Whether it says that a population's limit is 0, or at most that.
    bool says_zero(const Condition& comparison) const {
        const Expression& sides = program.expressions[comparison.index];
        if (comparison.op == Op::less || sides.terms.size() != 1 || !is_zero(sides, 1))
            return false;
        const Term& term = program.terms[sides.terms.front()];
        const std::size_t n = model.variables.size();
        if (sides.tape.outputs[0] != n + 1 + sides.terms.front() || term.kind < TermKind::limsup)
            return false;
        const std::size_t slot = program.expressions[term.arguments].tape.outputs.front();
        return slot < n && is_population(slot) && !model.space;
    }

    Truth value(std::size_t index) {
        if (const auto found = known.find(index); found != known.end()) return found->second;
        const Condition& condition = program.conditions[index];
        if (condition.kind == Condition::Kind::term) return truth_of(truth.at(condition.index));
        if (condition.kind == Condition::Kind::comparison)
            return decide(false, only(lasting_outcomes) && says_zero(condition));
        const bool any = condition.kind == Condition::Kind::any;
        Truth all = Truth::yes;
        for (const std::size_t part : condition.parts)
            all = both(all, any ? opposite(value(part)) : value(part));
        return known[index] = condition.kind == Condition::Kind::all ? all : opposite(all);
    }
};

}  // namespace

bool can_hold(const Model& model, const Program& program, std::size_t condition) {
    Case trial{model, program};
    for (const std::size_t leaf : program.leaves(condition)) {
        const Condition& entry = program.conditions[leaf];
        if (entry.kind == Condition::Kind::term) trial.truth[entry.index] = false;
    }
    if (trial.truth.size() > most_free_terms) return true;
    for (trial.outcomes = 1; trial.outcomes < outcome_bit(Outcome::undecided); ++trial.outcomes) {
        for (Mask choice = 0; choice < bit(trial.truth.size()); ++choice) {
            std::size_t k = 0;
            for (auto& entry : trial.truth) entry.second = has(choice, k++);
            trial.known.clear();
            if (trial.is_consistent() && trial.value(condition) != Truth::no) return true;
        }
    }
    return false;
}

}  // namespace omegamap
