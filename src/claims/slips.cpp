#include "claims/slips.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "claims/possibility.hpp"
#include "model/mask.hpp"
#include "model/symbols.hpp"

namespace omegamap {
namespace {

/// A claim that names other outcomes of lasting populations, or `permanent`, tells them apart.
bool mistakes_persistence(const Program& program, const std::vector<std::size_t>& terms) {
    bool names_it = false;
    for (const std::size_t index : terms) {
        const Term& term = program.terms[index];
        if (term.kind == TermKind::permanent || term.outcome == Outcome::equilibrium ||
            term.outcome == Outcome::limit_cycle)
            return false;
        names_it =
            names_it || (term.outcome == Outcome::persistence && term.kind != TermKind::attractors);
    }
    return names_it;
}

/// The other populations that cannot be absent beside one, if they bear on its equation.
Mask companions_of(const Model& model, std::size_t kept) {
    Symbols symbols(model);
    Graph& graph = symbols.graph;
    const Node zero = graph.constant(0);
    const std::vector<Node> equations = symbols.equations();
    for (Mask present = bit(kept);;) {
        std::map<Node, Node> zeros;
        for (std::size_t i = 0; i < equations.size(); ++i) {
            if (!has(present, i) && !model.variables[i].is_signed) zeros[graph.input(i)] = zero;
        }
        const std::vector<Node> rates = graph.substitute(equations, zeros);
        const Mask before = present;
        for (std::size_t i = 0; i < rates.size(); ++i) {
            if (rates[i] != zero && !model.variables[i].is_signed) present |= bit(i);
        }
        if (present != before) continue;
        const auto is_read = [&](std::size_t i) {
            return graph.depends(rates[kept], graph.input(i));
        };
        const Mask others = present & ~bit(kept);
        return std::ranges::any_of(members(others), is_read) ? others : 0;
    }
}

std::string slip_of_alone(const Model& model, std::size_t kept) {
    const Mask companions = companions_of(model, kept);
    if (companions == 0) return "";
    std::vector<std::string> staying, absent;
    for (std::size_t i = 0; i < model.variables.size(); ++i) {
        if (i != kept && !model.variables[i].is_signed)
            (has(companions, i) ? staying : absent).push_back(model.variables[i].name);
    }
    const std::string& name = model.variables[kept].name;
    const std::string better =
        absent.empty() ? fmt::format("star({})", name)
                       : fmt::format("without({0}, star({1})) or without({0}, persists({1}))",
                                     fmt::join(absent, ", "), name);
    return fmt::format(
        "alone({0}) also removes {1}, which cannot be absent while {0} is present, "
        "as with two stages of one species; write {2}",
        name, fmt::join(staying, " and "), better);
}

/// The conditions of one claim, each with what to call it.
using NamedConditions = std::vector<std::pair<std::string_view, std::size_t>>;

std::vector<std::string> slips_of_conditions(const Model& model, const Program& program,
                                             const NamedConditions& conditions) {
    std::vector<std::string> slips;
    std::vector<std::size_t> terms;
    for (const auto& [title, part] : conditions) {
        for (const std::size_t term : program.terms_of(part)) terms.push_back(term);
        if (can_hold(model, program, part)) continue;
        const bool names_outcome = std::ranges::any_of(program.terms_of(part), [&](std::size_t k) {
            return program.terms[k].outcome == Outcome::equilibrium ||
                   program.terms[k].outcome == Outcome::limit_cycle;
        });
        slips.push_back(fmt::format(
            "{} can never hold, since its terms exclude each other{}", title,
            names_outcome ? ": a start has one outcome, which is `extinction` if any population "
                            "dies; for a state on the boundary write tends_to(...)"
                          : ", or a signed variable is said to die"));
    }
    sort_out(terms);
    if (mistakes_persistence(program, terms)) {
        slips.emplace_back(
            "`persistence` is only the outcome of chaos, tori and neutral families, "
            "and excludes equilibria and cycles; if populations are meant to last, "
            "write `permanent` or persists(x)");
    }
    for (const std::size_t index : terms) {
        if (const Term& term = program.terms[index];
            term.kind == TermKind::without && term.is_condition) {
            const CompiledSubsystem& part = program.subsystems[term.subsystem];
            for (const std::string& slip :
                 slips_of_conditions(*part.model, *part.program, {{"the condition", term.inner}}))
                slips.push_back("in " + term.text + ", " + slip);
        }
        if (program.terms[index].kind != TermKind::alone) continue;
        if (std::string slip = slip_of_alone(model, program.terms[index].variable); !slip.empty())
            slips.push_back(std::move(slip));
    }
    return slips;
}

}  // namespace

std::vector<std::vector<std::string>> slips_of_wording(const Model& model) {
    const Program program = compile_claims(model);
    std::vector<std::vector<std::string>> slips;
    slips.reserve(program.claims.size());
    for (const CompiledClaim& claim : program.claims) {
        slips.push_back(slips_of_conditions(model, program,
                                            {{"`given`", claim.given},
                                             {"the hypothesis", claim.hypothesis},
                                             {"the conclusion", claim.conclusion}}));
    }
    return slips;
}

std::vector<std::string> warnings_of_wording(const Model& model) {
    std::vector<std::string> warnings;
    const auto slips = slips_of_wording(model);
    for (std::size_t k = 0; k < slips.size(); ++k) {
        const Claim& claim = model.claims[k];
        for (const std::string& slip : slips[k])
            warnings.push_back(
                fmt::format("{}: claim {}: {}", claim.conclusion.where, claim.id, slip));
    }
    return warnings;
}

}  // namespace omegamap
