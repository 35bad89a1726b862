#include "claims/algebra/equilibria.hpp"

#include <algorithm>

#include "claims/algebra/branch_and_prune.hpp"
#include "claims/algebra/domain.hpp"
#include "claims/algebra/domain_condition.hpp"
#include "claims/algebra/elimination.hpp"
#include "claims/algebra/spectrum.hpp"
#include "claims/algebra/steady_system.hpp"
#include "model/symbols.hpp"

namespace omegamap {

bool has_equilibria(const Model& model) {
    if (model.space) return false;
    Symbols symbols(model);
    const std::vector<Node> equations = symbols.equations();
    const Node time = symbols.time();
    const std::vector<Node> parts = symbols.graph.parts(equations);
    return !std::binary_search(parts.begin(), parts.end(), time);
}

struct EquilibriumFinder::State {
    explicit State(const Model& model)
        : applies(has_equilibria(model)),
          domain(model),
          condition(model),
          field(model, SteadySystem::Form::as_written),
          reduced(model, SteadySystem::Form::without_factors),
          eliminations(eliminations_of(model)) {}

    /// Elimination is some ten times faster where it works, and settles equality edges.
    Roots roots(std::span<const double> parameters) {
        for (const Elimination& elimination : eliminations) {
            auto boxes = elimination.solve(parameters);
            if (!boxes) continue;
            // Clearing denominators can add roots at the poles.
            const auto regular = [&](const Box& box) { return field.finite_on(box); };
            if (!std::all_of(boxes->begin(), boxes->end(), regular)) continue;
            for (Box& box : *boxes) reduced.tighten(box);
            return {std::move(*boxes), true};
        }
        return branch_and_prune(reduced);
    }

    Spectrum spectrum(const Box& state) {
        if (domain.near(state) != Regularity::smooth || !field.linearise(state)) return {};
        return spectrum_of(field.jacobian(), state.size());
    }

    bool applies;
    Domain domain;
    DomainCondition condition;
    SteadySystem field;
    SteadySystem reduced;
    std::vector<Elimination> eliminations;
};

EquilibriumFinder::EquilibriumFinder(const Model& model) : state_(std::make_unique<State>(model)) {}
EquilibriumFinder::~EquilibriumFinder() = default;

Equilibria EquilibriumFinder::find(std::span<const double> parameters) {
    if (!state_->applies) return {};
    state_->domain.bind(parameters);
    if (!state_->domain.has_constants()) return {};
    state_->field.bind(parameters);
    state_->reduced.bind(parameters);
    Roots roots = state_->roots(parameters);
    Equilibria found{.list = {}, .complete = roots.complete, .effort = roots.effort};
    state_->condition.bind(parameters);
    for (Box& box : roots.boxes) {
        const Truth inside = state_->condition.holds_on(box);
        if (inside == Truth::no) continue;
        if (inside == Truth::unknown || state_->domain.near(box) == Regularity::unknown) {
            found.complete = false;
            continue;
        }
        Equilibrium& equilibrium = found.list.emplace_back();
        for (const Interval& side : box) equilibrium.state.push_back(side.mid());
        equilibrium.spectrum = state_->spectrum(box);
        equilibrium.enclosure = std::move(box);
    }
    found.lipschitz = found.complete && found.list.size() == roots.boxes.size() &&
                      state_->domain.in_orthant() >= Regularity::lipschitz &&
                      (!found.list.empty() || state_->condition.has_start());
    std::sort(found.list.begin(), found.list.end(),
              [](const Equilibrium& a, const Equilibrium& b) { return a.state < b.state; });
    return found;
}

Spectrum EquilibriumFinder::spectrum_at(std::span<const double> parameters, const Box& state) {
    if (!state_->applies) return {};
    state_->domain.bind(parameters);
    state_->field.bind(parameters);
    state_->condition.bind(parameters);
    if (state_->condition.holds_on(state) != Truth::yes) return {};
    if (!state_->field.finite_on(state) || !state_->field.may_vanish(state)) return {};
    return state_->spectrum(state);
}

}  // namespace omegamap
