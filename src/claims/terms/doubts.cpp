// The members of Terms and Assessor that say why something is unknown.
#include <fmt/format.h>

#include "claims/terms/subsystem.hpp"

namespace omegamap {
namespace {

/// "(mu, 0)" of "stable_at(mu, 0)".
std::string arguments_text(const Term& term) { return term.text.substr(term.text.find('(')); }

Doubt no_value(const std::string& text) {
    return {"no_value", text +
                            " has no value as it is written: look for a divisor that is 0, or a "
                            "logarithm or a root of what is not positive"};
}

Doubt marginal(const Spectrum& spectrum, const std::string& where) {
    if (spectrum.eigenvalues.empty()) {
        return {"not_smooth", "the equations may have no continuous derivative at " + where +
                                  ": there is a corner, a switch or a divisor of 0"};
    }
    return {"marginal",
            fmt::format("the leading eigenvalue at {} has a real part of 0 within rounding, so the "
                        "linearisation does not decide: try a nearby point, or tends_to",
                        where)};
}

Doubt unfixed_level() {
    return {"level",
            "the starts differ in a conserved total, and each value has its own limit: fix "
            "the total in [starts], as R = \"N - S - I\" does"};
}

std::optional<Doubt> undecided_starts(const Portrait& portrait) {
    const std::size_t count = portrait.count(Outcome::undecided);
    if (count == 0) return {};
    const auto cause =
        static_cast<Cause>(std::ranges::max_element(portrait.causes) - portrait.causes.begin());
    return Doubt{"undecided",
                 fmt::format("{} of {} starts {} undecided, because {}", count,
                             portrait.fates.size(), count == 1 ? "is" : "are", advice(cause))};
}

/// An attractor on which no extreme or average is known from both sides.
std::optional<Doubt> irregular_attractor(const Portrait& portrait, const std::string& term) {
    for (const Attractor& attractor : portrait.attractors) {
        if (attractor.outcome == Outcome::unbounded) {
            return Doubt{"unbounded", "some starts are unbounded, and " + term +
                                          " is not known on their way: assume bounded, or test it"};
        }
        if (attractor.is_branch && std::ranges::any_of(portrait.totals, &Total::varies))
            return unfixed_level();
        if (attractor.motion <= Motion::periodic) continue;
        return Doubt{"aperiodic",
                     fmt::format("an attractor is {}, and its samples bound {} on one "
                                 "side at most: it can refute a bound, but not bear one out",
                                 name(attractor.motion), term)};
    }
    return {};
}

std::string range_text(const Interval& value) {
    if (value.is_point() || value.width() < 1e-12 * value.size())
        return fmt::format("{:.10g}", value.mid());
    return fmt::format("[{:.7g}, {:.7g}]", value.lo, value.hi);
}

}  // namespace

std::optional<Doubt> Terms::doubt(std::size_t index) {
    const Term& entry = program_->terms[index];
    const Interval value = term(index).value;
    const bool is_known =
        entry.needs.computed && !entry.is_condition ? value.finite() : value.is_point();
    // A lim inf that is bounded from above only is finite too.
    if (is_known && entry.kind != TermKind::liminf && entry.kind != TermKind::without) return {};
    for (const std::size_t read : program_->expressions[entry.arguments].terms) {
        if (!term(read).value.finite()) return doubt(read);
    }
    switch (entry.kind) {
        case TermKind::equilibria:
        case TermKind::stable:
        case TermKind::unstable:
        case TermKind::star: return doubt_of_equilibrium(entry);
        case TermKind::stable_at:
            if (const std::string motion = motion_at_state(index); !motion.empty())
                return Doubt{"no_equilibrium", motion + "; check the state for a misprint"};
            return doubt_of_state(entry);
        case TermKind::alone: return doubt_of_alone(entry);
        case TermKind::without:
        case TermKind::invasion: return doubt_of_subsystem(entry);
        default: break;
    }
    if (entry.needs.portrait) {
        if (std::optional<Doubt> found = doubt_of_starts(entry); found || is_known) return found;
    }
    const Expression& argument = program_->expressions[entry.arguments];
    if (!argument.cut_angles.empty())
        return Doubt{"angle",
                     "an angle may reach pi, where it jumps: ask about its cosine and sine"};
    if (entry.is_condition) {
        if (!std::ranges::all_of(state_of(entry), &Interval::finite)) return no_value(entry.text);
        return Doubt{"within_error", entry.text +
                                         " turns on a difference within the errors of the "
                                         "attractor; in space, raise cells in [space]"};
    }
    if (!argument.reads_time) return no_value(entry.text);
    return Doubt{"unresolved", entry.text +
                                   " has no value at some time, has a pulse too narrow to "
                                   "sample, or is taken on a cycle that ignores the seasons"};
}

Doubt Terms::doubt_of_equilibrium(const Term& term) {
    if (is_forced_ || space_) {
        return {
            "not_applicable",
            fmt::format("{} is not computed {}: ask about globally_stable, tends_to or invasion",
                        term.text, space_ ? "with [space]" : "where the equations use t")};
    }
    const Equilibria& found = equilibria();
    if (found.depends_on_level) return unfixed_level();
    const std::size_t count = found.list.size();
    if (count > 1 && term.kind != TermKind::equilibria) {
        return {"not_unique", fmt::format("{} needs one positive equilibrium, and there are {}{}: "
                                          "assume equilibria == 1, or name one with stable_at",
                                          term.text, found.complete ? "" : "at least ", count)};
    }
    if (!found.complete) {
        return {"incomplete",
                fmt::format("the positive equilibria found ({}) are not proved to be all, as at a "
                            "double root or in a large system: ask about stable_at, or attractors",
                            count)};
    }
    if (count == 0) {
        return {"none", term.text +
                            " needs a positive equilibrium, and there is none: put the "
                            "condition for one in `given`, or use without"};
    }
    if (term.is_condition) return marginal(found.list[0].spectrum, "the equilibrium");
    if (program_->expressions[term.arguments].cut_angles.empty()) return no_value(term.text);
    return {"angle", "an angle may be pi, where it jumps: ask about its cosine and sine"};
}

std::string Terms::motion_at_state(std::size_t index) {
    const Term& entry = program_->terms[index];
    if ((entry.kind != TermKind::stable_at && entry.kind != TermKind::tends_to) || is_forced_ ||
        space_)
        return "";
    const Box state = state_of(entry);
    const std::optional<std::size_t> i = moving_variable(entry);
    if (!i || !finder().is_regular(parameters_, state)) return "";
    return arguments_text(entry) + " is no equilibrium: " +
           (*i >= state.size() ? "its shares do not sum to 1"
                               : fmt::format("{}' = {:.4g} there", model_->variables[*i].name,
                                             outputs(entry.rates)[*i].value.mid()));
}

Doubt Terms::doubt_of_state(const Term& term) {
    if (is_forced_ || space_) return doubt_of_equilibrium(term);
    const Box state = state_of(term);
    if (!std::ranges::all_of(state, &Interval::finite)) return no_value(term.text);
    const std::string where = arguments_text(term);
    const Spectrum spectrum = finder().spectrum_at(parameters_, state);
    if (equilibria().depends_on_level) return unfixed_level();
    if (spectrum.eigenvalues.empty() && (model_->domain || equilibria().is_on_level)) {
        return {"outside", where +
                               " may be outside the domain or off the starts' totals, or the "
                               "equations have no derivative there"};
    }
    return marginal(spectrum, where);
}

Doubt Terms::doubt_of_alone(const Term& term) {
    const std::string& name = model_->variables[term.variable].name;
    return {"alone", fmt::format("by itself {0} is not shown to settle at one {1}: it may grow for "
                                 "ever, have several limits, or need a variable that cannot be "
                                 "absent; ask about without(..., limsup({0}))",
                                 name,
                                 space_       ? "profile"
                                 : is_forced_ ? "cycle"
                                              : "value")};
}

std::optional<Doubt> Terms::doubt_of_starts(const Term& term) {
    if (!portrait_) return Doubt{"undecided", "no start was followed"};
    if (std::optional<Doubt> found = undecided_starts(*portrait_)) return found;
    if (term.kind == TermKind::globally_stable) return unfixed_level();
    return irregular_attractor(*portrait_, term.text);
}

std::optional<Doubt> Terms::doubt_of_subsystem(const Term& term) {
    Subsystem& part = subsystem(term);
    if (part.obstacle()) return part.obstacle();
    const bool is_limit_proved =
        term.kind == TermKind::invasion && part.assessor.terms.global_limit();
    part.follow(*this, term.kind == TermKind::invasion ? !is_limit_proved : term.needs.portrait);
    if (term.kind == TermKind::invasion && !is_limit_proved && !portrait_) {
        return Doubt{"unsettled", "in " + term.text +
                                      ", the others are not proved to settle at one state as they "
                                      "do at the defaults: `omegamap point` follows them"};
    }
    std::optional<Doubt> found;
    if (term.kind == TermKind::without) {
        found = term.is_condition ? part.assessor.doubt_of_condition(term.inner)
                                  : part.assessor.doubt_of_expression(term.inner);
    } else if (const Portrait* portrait = part.assessor.terms.portrait()) {
        found = undecided_starts(*portrait);
        for (const Attractor& attractor : portrait->attractors) {
            if (found) break;
            if (std::ranges::any_of(portrait->totals, &Total::varies)) {
                found = {"level",
                         "the others have a conserved total that the starts do not fix: fix it "
                         "in [starts], or list the classes that stay empty too"};
                break;
            }
            if (attractor.outcome == Outcome::unbounded)
                found = {"unbounded", "the others do not settle, but are unbounded"};
            else if (attractor.motion > Motion::periodic ||
                     (space_ && attractor.motion > Motion::steady))
                found = {"aperiodic",
                         fmt::format("no one rate is known along the others' attractor, "
                                     "which is {}",
                                     name(attractor.motion))};
        }
    }
    if (found) found->text = "in " + term.text + ", " + found->text;
    if (found || term.kind == TermKind::without) return found;
    if (part.invasion_rate().is_forced() && space_)
        return Doubt{"not_applicable",
                     term.text + " is not computed with both [space] and seasons"};
    const Portrait* const others = part.assessor.terms.portrait();
    if (others && part.invasion_rate().is_forced() && !part.assessor.terms.is_forced_ &&
        std::ranges::count(others->attractors, Motion::periodic, &Attractor::motion) > 0) {
        return Doubt{
            "not_applicable",
            term.text + " is not computed where the others cycle regardless of the seasons"};
    }
    return Doubt{"not_smooth",
                 term.text +
                     " needs a derivative where they are absent: look for a root, a corner or "
                     "0/0 there" +
                     (is_forced_ ? ", or a pulse too narrow to sample," : ",") +
                     " and ask about persists instead"};
}

std::optional<Doubt> Assessor::doubt_of_expression(std::size_t expression) {
    for (const std::size_t term : program.expressions[expression].terms) {
        if (std::optional<Doubt> found = terms.doubt(term)) return found;
    }
    return {};
}

std::optional<Doubt> Assessor::doubt_of_condition(std::size_t condition) {
    if (evaluate(condition).truth != Truth::unknown) return {};
    const Condition& entry = program.conditions[condition];
    for (const std::size_t inner : entry.parts) {
        if (std::optional<Doubt> found = doubt_of_condition(inner)) return found;
    }
    if (entry.kind == Condition::Kind::term) return terms.doubt(entry.index);
    if (std::optional<Doubt> found = doubt_of_expression(entry.index)) return found;
    const std::vector<Quantity> sides = terms.outputs(entry.index);
    if (!sides[2].value.defined()) return no_value(entry.text);
    const std::string values = fmt::format("the sides of {} are {} and {}", entry.text,
                                           range_text(sides[entry.reversed ? 1 : 0].value),
                                           range_text(sides[entry.reversed ? 0 : 1].value));
    if (program.expressions[entry.index].reads_time)
        return Doubt{"varies", values + " over the period: use mean, limsup or liminf"};
    if (sides[2].value.width() > same_value_share * (sides[0].magnitude + sides[1].magnitude)) {
        return Doubt{"too_wide", values + ", over the attractors and within their errors" +
                                     (model.space ? ": raise cells in [space]" : "")};
    }
    return Doubt{"within_error", values +
                                     ", which agree within their errors: move the point off "
                                     "the threshold, or allow equality"};
}

std::optional<Doubt> Assessor::doubt(std::size_t claim) {
    if (assess(claim).verdict != Verdict::unknown) return {};
    const CompiledClaim& compiled = program.claims[claim];
    for (const std::size_t part : {compiled.given, compiled.hypothesis, compiled.conclusion}) {
        if (std::optional<Doubt> found = doubt_of_condition(part)) return found;
    }
    return Doubt{"within_error",
                 "the point is on a threshold within numerical error, and may be on "
                 "either side: move it off the threshold"};
}

}  // namespace omegamap
