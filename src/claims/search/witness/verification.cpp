#include "claims/search/witness/verification.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>

#include "claims/cycles/proof.hpp"
#include "claims/search/claim_tester.hpp"
#include "claims/slips.hpp"
#include "model/read.hpp"
#include "model/write.hpp"
#include "outcome/description.hpp"

namespace omegamap {
namespace {

/// One witness may have more time than each suspect of a search, and older searches had no limit.
constexpr double verifying_effort_factor = 8;

std::string_view truth_words(Truth truth) {
    return truth == Truth::yes ? "holds" : truth == Truth::no ? "fails" : "is unknown";
}

/// Up to ten digits, of those that the two ends share.
std::string value_words(const Interval& value) {
    if (!value.defined() || (value.lo == -unlimited && value.hi == unlimited)) return "unknown";
    if (value.hi == unlimited) return fmt::format("at least {:.7g}", value.lo);
    if (value.lo == -unlimited) return fmt::format("at most {:.7g}", value.hi);
    for (int digits = 10; digits >= 3; --digits) {
        std::string text = fmt::format("{:.{}g}", value.lo + 0.0, digits);
        if (text == fmt::format("{:.{}g}", value.hi + 0.0, digits)) return text;
    }
    return fmt::format("[{:.4g}, {:.4g}]", value.lo, value.hi);
}

std::string claim_words(const Model& model, const Claim& claim) {
    std::string text = fmt::format("Model {}\n", model.name);
    for (const Variable& variable : model.variables) {
        text += fmt::format("  {}' = {}\n", variable.name, variable.equation.text);
    }
    for (const Definition& definition : model.definitions) {
        text += fmt::format("  {} = {}\n", definition.name, definition.formula.text);
    }
    for (const auto& group : model.shares) {
        for (const std::size_t i : group)
            text += (i == group.front() ? "  " : " + ") + model.variables[i].name;
        text += " = 1\n";
    }
    for (const Variable& variable : model.variables) {
        if (variable.is_angle) text += fmt::format("  {} is an angle\n", variable.name);
    }
    text += fmt::format("Claim {}{}\n", claim.id, claim.source.empty() ? "" : ": " + claim.source);
    for (const Setting& setting : claim.at) {
        text += fmt::format("  at    {} = {}\n", model.parameters[setting.parameter].name,
                            setting.value);
    }
    if (claim.given) text += "  given " + claim.given->text + "\n";
    if (claim.hypothesis)
        text += (claim.both_ways ? "  iff   " : "  if    ") + claim.hypothesis->text + "\n";
    return text + "  then  " + claim.conclusion.text + "\n";
}

std::string leaf_words(Assessor& assessor, std::size_t leaf) {
    const Condition& condition = assessor.program.conditions[leaf];
    std::string text =
        fmt::format("  {} {}", condition.text, truth_words(assessor.evaluate(leaf).truth));
    if (condition.kind == Condition::Kind::term) {
        const std::string motion = assessor.terms.motion_at_state(condition.index);
        return text + (motion.empty() ? "" : ": " + motion) + "\n";
    }
    const std::vector<Quantity> sides = assessor.terms.outputs(condition.index);
    const std::string left = value_words(sides[condition.reversed ? 1 : 0].value);
    const std::string right = value_words(sides[condition.reversed ? 0 : 1].value);
    if (!condition.needs.computed && assessor.terms.exact(condition.index)[2].is_zero()) {
        return text + fmt::format(": the sides are exactly equal, at {}\n", left);
    }
    text += fmt::format(": the sides are {} and {}", left, right);
    if (left == right) text += ", differing by " + value_words(abs(sides[2].value));
    return text + "\n";
}

std::string logic_words(Assessor& assessor, std::size_t claim) {
    const CompiledClaim& compiled = assessor.program.claims[claim];
    std::string text;
    for (const auto& [title, part] : {std::pair{"The standing assumption", compiled.given},
                                      std::pair{"The hypothesis", compiled.hypothesis},
                                      std::pair{"The conclusion", compiled.conclusion}}) {
        const std::vector<std::size_t> leaves = assessor.program.leaves(part);
        if (leaves.empty()) continue;
        text += fmt::format("{} {}.\n", title, truth_words(assessor.evaluate(part).truth));
        for (const std::size_t leaf : leaves) text += leaf_words(assessor, leaf);
    }
    return text;
}

std::string equilibria_words(const Equilibria& found) {
    const std::string_view where = found.is_on_level ? " with the totals of the starts" : "";
    if (found.list.empty())
        return found.complete ? fmt::format("There is no positive equilibrium{}.\n", where) : "";
    std::string text = fmt::format("Positive equilibria{}: {} {}.\n", where,
                                   found.complete ? "exactly" : "at least", found.list.size());
    for (const Equilibrium& equilibrium : found.list) {
        constexpr std::array stabilities{"unstable", "of unknown stability", "stable"};
        std::vector<std::string> values;
        for (const std::complex<double>& z : equilibrium.spectrum.eigenvalues) {
            if (z.imag() == 0) values.push_back(fmt::format("{:.5g}", z.real()));
            if (z.imag() > 0)
                values.push_back(fmt::format("{:.5g} +- {:.5g}i", z.real(), z.imag()));
        }
        text +=
            fmt::format("  ({:.10g}) is {}; eigenvalues {}\n", fmt::join(equilibrium.state, ", "),
                        stabilities.at(static_cast<std::size_t>(equilibrium.spectrum.stable)),
                        fmt::join(values, ", "));
    }
    return text;
}

std::string portrait_words(const Model& model, const Portrait& portrait) {
    std::string text = fmt::format("Of {} start{}:\n", portrait.fates.size(),
                                   portrait.fates.size() == 1 ? "" : "s");
    for (const Attractor& attractor : portrait.attractors) {
        text += fmt::format("  {} {} in {}, among them ({:.10g})", attractor.count,
                            attractor.count == 1 ? "ends" : "end", name(attractor.outcome),
                            fmt::join(attractor.start, ", "));
        if (std::isfinite(attractor.period))
            text += fmt::format("; period {:.7g}", attractor.period);
        for (std::size_t i = 0; i < attractor.max.size() && attractor.motion != Motion::none; ++i) {
            const std::string& variable = model.variables[i].name;
            text += attractor.min[i] == attractor.max[i]
                        ? fmt::format("; {} = {:.7g}", variable, attractor.max[i])
                        : fmt::format("; {:.7g} <= {} <= {:.7g}", attractor.min[i], variable,
                                      attractor.max[i]);
        }
        text += "\n";
    }
    const std::size_t undecided = portrait.count(Outcome::undecided);
    return undecided == 0
               ? text
               : text + fmt::format("  {} undecided, not confirmed or not needed\n", undecided);
}

bool speaks_of(const Program& program, std::size_t claim, TermKind kind) {
    const CompiledClaim& compiled = program.claims[claim];
    for (const std::size_t part : {compiled.given, compiled.hypothesis, compiled.conclusion}) {
        for (const std::size_t term : program.terms_of(part)) {
            if (program.terms[term].kind == kind) return true;
        }
    }
    return false;
}

std::string boundary_words(Terms& terms) {
    std::string text;
    for (const Equilibrium& sink : terms.boundary_sinks().list)
        text += fmt::format("On the boundary, ({:.10g}) is stable.\n", fmt::join(sink.state, ", "));
    return text;
}

/// Lets the terms rely on those of a file's annuli that are proved.
std::string annuli_words(const WitnessFile& file, Terms& terms) {
    if (file.witness.annuli.empty()) return "";
    CheckedAnnuli checked = recheck_annuli(file.model, terms.parameters(), file.witness.annuli);
    std::string text;
    for (const AnnulusFlaw flaw : checked.flaws)
        text += fmt::format("An annulus of the file proves nothing: {}.\n", flaw_words(flaw));
    terms.rely_on(std::move(checked.cycles));
    return text;
}

std::string numerical_words(Evidence evidence, const Model& model, const Needs& needs) {
    if (evidence == Evidence::sampled) {
        return "Refuted (sampled): this rests on no start having done otherwise, so it is\n"
               "numerical evidence and a small basin could overturn it.\n";
    }
    if (!needs.portrait) {
        return "Refuted (confirmed): this rests on estimated errors, so it is not a proof.\n";
    }
    if (Description(model).is_discretised()) {
        return "Refuted (confirmed): the starts above were followed in doubles with twice the\n"
               "cells, without shortcuts. Wider types were used on a coarse grid only, and did\n"
               "not contradict that. This is numerical evidence, not a proof.\n";
    }
    return "Refuted (confirmed): the starts above were followed without shortcuts in 128 and in\n"
           "192 bits, and the two agreed. This is numerical evidence, not a proof.\n";
}

std::string proof_words(const Needs& needs, Terms& terms) {
    std::string proof =
        "Refuted (certified): exact rationals and outward-rounded intervals prove it.\n";
    if (!needs.portrait) return proof;
    if (const std::size_t count = terms.cycles().size(); count > 0) {
        return proof + fmt::format(
                           "The flow crosses both edges of {} inward, with no equilibrium between\n"
                           "them. So the starts there tend to a cycle (Poincare-Bendixson).\n",
                           count == 1 ? "an annulus" : fmt::format("{} disjoint annuli", count));
    }
    return proof +
           "No orbit was needed: each stable equilibrium attracts the starts near it, and\n"
           "without an equilibrium none settles. This speaks of all positive starts, also\n"
           "those outside the model's start box" +
           (terms.equilibria().is_on_level ? ", that have the same totals.\n" : ".\n");
}

/// For a proof that needs the uniform sense of `permanent`. It follows the starts.
std::string uniform_words(ClaimTester& tester, const WitnessFile& file) {
    return fmt::format(
        "Refuted (certified) in the uniform sense of 'permanent' only: with no positive\n"
        "equilibrium, no compact set inside the orthant attracts all positive starts.\n"
        "That does not refute the sampled sense, which point and run report: each start\n"
        "may still keep all its populations, as on a cycle. In the sampled sense the\n"
        "verdict here is '{}', from {} starts.\n",
        name(tester.follow(file.claim, file.witness.starts).verdict), file.witness.starts.count);
}

std::string sense_words(Assessor& assessor, Evidence evidence) {
    if (evidence != Evidence::certified) {
        return "'permanent' has its sampled sense here: no start loses a population or is\n"
               "unbounded.\n";
    }
    const Equilibria& found = assessor.terms.equilibria();
    const std::vector<Variable>& variables = assessor.model.variables;
    if (variables.size() > 2 || std::ranges::any_of(variables, &Variable::is_angle) ||
        !found.lipschitz || !found.list.empty()) {
        return "The proof holds for the sampled and for the uniform sense of 'permanent'.\n";
    }
    return "'permanent' fails in the sampled and in the uniform sense: with at most two\n"
           "variables and no positive equilibrium, every start loses a population or is\n"
           "unbounded (Poincare-Bendixson).\n";
}

/// The equations and the claim, without what cannot change their meaning.
std::string substance(Model model, Claim claim) {
    model.title = model.source = claim.source = "";
    for (Parameter& parameter : model.parameters) parameter = {.name = parameter.name, .about = {}};
    model.claims = {std::move(claim)};
    return write_model(model);
}

bool is_in_start_box(const Model& model, std::span<const double> parameters,
                     std::span<const double> state) {
    StartRegion region(model);
    region.bind(parameters);
    return region.is_in_box({state.begin(), state.end()});
}

/// What a reader might otherwise take for granted.
std::string caveats(const WitnessFile& file) {
    std::string text;
    const Claim& claim = file.model.claims[file.claim];
    for (std::size_t i = 0; i < file.model.parameters.size(); ++i) {
        const Parameter& p = file.model.parameters[i];
        const double value = file.witness.parameters[i];
        const bool set = std::ranges::count(claim.at, i, &Setting::parameter) > 0;
        if (set || value == p.value || (p.from <= value && value <= p.to)) continue;
        text += fmt::format("Note: {} is outside its range [{}, {}].\n", p.name, p.from, p.to);
    }
    if (std::ranges::any_of(file.witness.states, [&](const auto& state) {
            return !is_in_start_box(file.model, file.witness.parameters, state);
        })) {
        text +=
            "Note: a start is outside the model's start box. If the claim does not speak of\n"
            "it, exclude it with 'domain'.\n";
    }
    const auto slips = slips_of_wording(file.model);
    for (const std::string& slip : slips[file.claim])
        text += "Note: this may be a slip of wording: " + slip + ".\n";
    if (std::ranges::count(built_in_models(), file.model.name, &BuiltIn::name) == 0) return text;
    const Model original = load_model(file.model.name);
    const auto same = [&](const Claim& other) {
        return substance(original, other) == substance(file.model, claim);
    };
    if (std::ranges::any_of(original.claims, same)) return text;
    return text +
           fmt::format("Note: this model or claim differs from the built-in {}.\n", original.name);
}

/// Why the claim does not speak of these parameters at all, if it does not.
std::string objection(const WitnessFile& file) {
    const std::vector<double>& values = file.witness.parameters;
    for (std::size_t i = 0; i < values.size(); ++i) {
        const Parameter& p = file.model.parameters[i];
        if (values[i] < p.min || values[i] > p.max) {
            return fmt::format("{} is valid only in [{}, {}]", p.name, p.min, p.max);
        }
    }
    for (const Setting& setting : file.model.claims[file.claim].at) {
        if (values[setting.parameter] == setting.value) continue;
        return fmt::format("the claim speaks only of {} = {}",
                           file.model.parameters[setting.parameter].name, setting.value);
    }
    const auto flaw = PointCheck(file.model).flaw(values);
    return flaw ? "the model has no meaning here: " + flaw->cause : "";
}

/// The same of the starts that the file names. The tester must stand at its parameters.
std::string start_objection(ClaimTester& tester, const States& states) {
    for (const std::vector<double>& state : states) {
        if (std::string reason = tester.region().objection(state); !reason.empty()) return reason;
    }
    return {};
}

}  // namespace

Verification verify(const WitnessFile& file) {
    const Model& model = file.model;
    Verification result;
    std::string& text = result.account;
    text = claim_words(model, model.claims[file.claim]) + "\n";
    if (!model.parameters.empty())
        text += "At " + parameters_text(model, file.witness.parameters) + ":\n";
    for (const std::vector<double>& state : file.witness.states)
        text += "From the start " + start_text(model, state) + ":\n";
    if (const std::string reason = objection(file); !reason.empty()) {
        text += "Not refuted: " + reason + ".\n";
        return result;
    }
    ClaimTester tester(model);
    Assessor& assessor = tester.assessor;
    tester.effort_factor = verifying_effort_factor;
    tester.builds_annuli = false;
    tester.assess_at(file.claim, file.witness.parameters);
    if (const std::string reason = start_objection(tester, file.witness.states); !reason.empty()) {
        text += "Not refuted: " + reason + ".\n";
        return result;
    }
    const Needs& needs = assessor.program.claims[file.claim].needs;
    if (needs.terms) text += equilibria_words(assessor.terms.equilibria());
    if (needs.portrait) text += boundary_words(assessor.terms);
    text += annuli_words(file, assessor.terms);
    if (assessor.refutation(file.claim, nullptr) != Evidence::certified &&
        tester.refutes_uniformly(file.claim)) {
        result.evidence = Evidence::certified;
        text += logic_words(assessor, file.claim) + "\n" + caveats(file);
        text += uniform_words(tester, file);
        return result;
    }
    const auto witness = tester.confirm(file.claim, file.witness.starts, file.witness.states);
    if (assessor.terms.portrait()) text += portrait_words(model, tester.portrait());
    text += logic_words(assessor, file.claim) + "\n" + caveats(file);
    if (!witness) {
        const Verdict verdict = assessor.assess(file.claim).verdict;
        text += fmt::format("Not refuted: the verdict here is '{}'.\n",
                            name(verdict == Verdict::violated ? Verdict::unknown : verdict));
        return result;
    }
    result.evidence = witness->evidence;
    if (witness->evidence < file.witness.evidence) {
        text += fmt::format("Note: the file says {}, but the evidence is weaker.\n",
                            name(file.witness.evidence));
    }
    text += witness->evidence == Evidence::certified
                ? proof_words(needs, assessor.terms)
                : numerical_words(witness->evidence, model, needs);
    if (speaks_of(assessor.program, file.claim, TermKind::permanent)) {
        text += sense_words(assessor, witness->evidence);
    }
    return result;
}

}  // namespace omegamap
