// A portrait against the fates of its starts.
#include <algorithm>

#include "generated/check.hpp"

namespace omegamap::generated {
namespace {

/// The error allowed in a signed variable near 0, as a share of its start box: 100 tolerances.
constexpr double signed_floor = 1e-6;

Outcome outcome_of(const Problem& problem, const Fate& fate) {
    if (fate.motion == Motion::none) return Outcome::unbounded;
    for (std::size_t i = 0; i < fate.extents.size(); ++i) {
        if (!problem.equations[i].is_signed && fate.extents[i].min == 0) return Outcome::extinction;
    }
    if (fate.motion == Motion::steady || fate.at_rest) return Outcome::equilibrium;
    return fate.motion == Motion::periodic ? Outcome::limit_cycle : Outcome::persistence;
}

/// False if `truth` is unknown, and true if only `value` is.
bool differs(double value, double truth, double slack) {
    return !std::isnan(truth) && !(std::abs(value - truth) <= slack);
}

std::string variable_fault(const Equation& equation, std::size_t i, const Fate& fate,
                           const Attractor& found) {
    const Extent& truth = fate.extents[i];
    const std::string& name = equation.variable;
    if (!equation.is_signed && truth.min == 0 && truth.max != 0)
        return found.max[i] > 0 ? "" : name + " is said to tend to 0, but comes back for ever";
    const bool survives = equation.is_signed || truth.max != 0;
    if (survives != ((found.survivors >> i & 1) != 0))
        return name + (survives ? " is said to die out" : " is said to survive");

    double slack =
        fate.accuracy * std::fmax(std::fmax(-truth.min, truth.max), std::abs(truth.mean));
    if (equation.is_signed) slack += signed_floor * std::max(-equation.box.from, equation.box.to);
    const bool misplaced =
        fate.motion == Motion::neutral || fate.is_branch
            ? truth.min < found.min[i] - slack || truth.max > found.max[i] + slack
            : differs(found.min[i], truth.min, slack) || differs(found.max[i], truth.max, slack);
    if (misplaced) {
        return fmt::format("{} in [{:.6g}, {:.6g}], not [{:.6g}, {:.6g}]", name, found.min[i],
                           found.max[i], truth.min, truth.max);
    }
    if (differs(found.mean[i], truth.mean, slack))
        return fmt::format("{} has the mean {:.6g}, not {:.6g}", name, found.mean[i], truth.mean);
    return "";
}

std::string start_fault(const Problem& problem, const Fate& fate, const Attractor& found) {
    const Outcome outcome = outcome_of(problem, fate);
    if (found.outcome != outcome || found.motion != fate.motion) {
        return fmt::format("{} ({}), not {} ({})", name(found.outcome), name(found.motion),
                           name(outcome), name(fate.motion));
    }
    for (std::size_t i = 0; i < fate.extents.size(); ++i) {
        std::string fault = variable_fault(problem.equations[i], i, fate, found);
        if (!fault.empty()) return fault;
    }
    if (differs(found.period, fate.period, fate.accuracy * fate.period))
        return fmt::format("the period is {:.6g}, not {:.6g}", found.period, fate.period);
    return "";
}

}  // namespace

std::string first_fault(const Problem& problem, const Fates& fates, const Portrait& portrait,
                        const std::function<bool(std::size_t)>& exempt) {
    std::vector<std::pair<std::size_t, int>> bounded;  // starts so far, and their true attractors
    for (std::size_t k = 0; k < fates.size(); ++k) {
        const std::optional<Fate>& fate = fates[k];
        if (!fate || portrait.fates[k] < 0) continue;
        const std::string fault = start_fault(
            problem, *fate, portrait.attractors[static_cast<std::size_t>(portrait.fates[k])]);
        if (!fault.empty() && !exempt(k)) return fmt::format("start {}: {}", k, fault);
        if (!fault.empty() || fate->motion == Motion::none) continue;
        for (const auto& [j, attractor] : bounded) {
            const bool together = attractor == fate->attractor;
            if (together == (portrait.fates[j] == portrait.fates[k]) || exempt(j) || exempt(k))
                continue;
            return fmt::format(
                "starts {} and {}: {}", j, k,
                together ? "one attractor counts as two" : "two attractors count as one");
        }
        bounded.emplace_back(k, fate->attractor);
    }
    return "";
}

}  // namespace omegamap::generated
