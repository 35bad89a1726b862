#include "claims/search/optimiser/objective.hpp"

namespace omegamap {
namespace {

/// Counts and plain outcomes have none.
bool has_margin(const Program& program, std::size_t condition) {
    return std::ranges::any_of(program.leaves(condition), [&](std::size_t leaf) {
        const Condition& entry = program.conditions[leaf];
        if (entry.kind == Condition::Kind::comparison)
            return entry.needs.computed || !entry.needs.terms;
        const Term& term = program.terms[entry.index];
        return !term.needs.portrait || term.outcome == Outcome::equilibrium ||
               term.outcome == Outcome::limit_cycle || term.kind == TermKind::globally_stable ||
               term.kind == TermKind::tends_to;
    });
}

}  // namespace

bool measured_on_orbits(const Program& program, std::size_t condition) {
    return std::ranges::any_of(program.leaves(condition), [&](std::size_t leaf) {
        return program.conditions[leaf].needs.portrait && program.conditions[leaf].needs.computed;
    });
}

bool is_qualitative(const Program& program, std::size_t condition) {
    return std::ranges::any_of(program.leaves(condition), [&](std::size_t leaf) {
        const Condition& entry = program.conditions[leaf];
        return entry.kind == Condition::Kind::term ? entry.needs.portrait
                                                   : entry.needs.terms && !entry.needs.computed;
    });
}

Objective objective_of(const Assessor& assessor, std::size_t claim, std::uint64_t number,
                       RandomStream& random) {
    const bool both_ways = assessor.model.claims[claim].both_ways;
    const std::uint64_t turn = both_ways ? number / 2 : number;
    Objective objective{.reverse = both_ways && number % 2 == 1,
                        .relative = turn == 0 || random.chance(0.7),
                        .part = assessor.program.claims[claim].conclusion};
    const Condition& whole = assessor.program.conditions[objective.part];
    if (whole.kind != Condition::Kind::all || objective.reverse) return objective;
    std::vector<std::size_t> parts = whole.parts;
    std::erase_if(parts, [&](std::size_t part) { return !has_margin(assessor.program, part); });
    if (!parts.empty()) objective.part = parts[turn % parts.size()];
    return objective;
}

}  // namespace omegamap
