#include "claims/algebra/equilibria.hpp"

#include <algorithm>
#include <map>

#include "claims/algebra/domain.hpp"
#include "claims/algebra/domain_condition.hpp"
#include "claims/algebra/level.hpp"
#include "claims/algebra/spectrum.hpp"
#include "model/share_check.hpp"
#include "model/symbols.hpp"

namespace omegamap {

bool uses_time(const Model& model) {
    Symbols symbols(model);
    const std::vector<Node> equations = symbols.equations();
    const Node time = symbols.time();
    const std::vector<Node> parts = symbols.graph.parts(equations);
    return std::binary_search(parts.begin(), parts.end(), time);
}

bool has_equilibria(const Model& model) { return !model.space && !uses_time(model); }

struct EquilibriumFinder::State {
    explicit State(const Model& own)
        : model(own),
          applies(has_equilibria(own)),
          domain(own),
          condition(own),
          field(own, SteadySystem::Form::as_written),
          finder(own) {}

    /// Returns the level at this point.
    Level& bind(std::span<const double> parameters) {
        // One is kept for each pattern of parameters that are 0. A survey has a few.
        constexpr std::size_t kept_levels = 16;
        domain.bind(parameters);
        condition.bind(parameters);
        field.bind(parameters);
        std::vector<bool> zero;
        for (const double value : parameters) zero.push_back(value == 0);
        if (levels.size() > kept_levels) levels.clear();
        Level& level = levels.try_emplace(zero, model, zero).first->second;
        is_on_level = level.is_fixed() && level.bind(parameters);
        return level;
    }

    bool keeps_shares(std::span<const double> parameters) {
        if (model.shares.empty()) return true;
        if (!shares) shares.emplace(model);
        return !shares->flaw(parameters);
    }

    Roots roots(Level& level, std::span<const double> parameters) {
        if (!level.has_totals()) return finder.find(parameters);
        Roots found = is_on_level ? level.roots(parameters) : Roots{};
        if (found.complete || !found.boxes.empty() || !model.shares.empty()) return found;
        // There may be none on any level.
        const Roots anywhere = finder.find(parameters);
        return {{}, anywhere.complete && anywhere.boxes.empty(), found.effort + anywhere.effort};
    }

    /// Within the level, if one is given.
    Spectrum spectrum(const Box& state, Level* level) {
        SteadySystem& system = level ? level->field() : field;
        if (domain.near(state) != Regularity::smooth || !system.linearise(state)) return {};
        return level ? level->spectrum() : spectrum_of(system.jacobian(), state.size());
    }

    const Model& model;
    bool applies;
    Domain domain;
    DomainCondition condition;
    SteadySystem field;
    RootFinder finder;
    std::optional<ShareCheck> shares;
    std::map<std::vector<bool>, Level> levels;
    bool is_on_level = false;  ///< at this point the starts fix the totals
};

EquilibriumFinder::EquilibriumFinder(const Model& model) : state_(std::make_unique<State>(model)) {}
EquilibriumFinder::~EquilibriumFinder() = default;

Equilibria EquilibriumFinder::find(std::span<const double> parameters) {
    if (!state_->applies) return {};
    Level& level = state_->bind(parameters);
    if (!state_->domain.has_constants() || !state_->keeps_shares(parameters)) return {};
    Roots roots = state_->roots(level, parameters);
    Equilibria found{.list = {}, .complete = roots.complete, .effort = roots.effort};
    found.is_on_level = state_->is_on_level;
    found.depends_on_level = level.has_totals() && !found.is_on_level && !found.complete;
    for (Box& box : roots.boxes) {
        const Truth inside = state_->condition.holds_on(box);
        if (inside == Truth::no) continue;
        if (inside == Truth::unknown || state_->domain.near(box) == Regularity::unknown) {
            found.complete = false;
            continue;
        }
        Equilibrium& equilibrium = found.list.emplace_back();
        for (const Interval& side : box)
            equilibrium.state.push_back(side.may_be_zero() ? 0 : side.mid());
        equilibrium.spectrum = state_->spectrum(box, found.is_on_level ? &level : nullptr);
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
    Level& level = state_->bind(parameters);
    if (state_->condition.holds_on(state) != Truth::yes) return {};
    if (!state_->field.finite_on(state) || !state_->field.may_vanish(state)) return {};
    if (state_->is_on_level && level.may_hold(state))
        return state_->keeps_shares(parameters) ? state_->spectrum(state, &level) : Spectrum{};
    return state_->model.shares.empty() ? state_->spectrum(state, nullptr) : Spectrum{};
}

bool EquilibriumFinder::is_regular(std::span<const double> parameters, const Box& state) {
    Domain& domain = state_->domain;
    domain.bind(parameters);
    return (state.empty() ? domain.in_orthant() : domain.near(state)) >= Regularity::lipschitz;
}

}  // namespace omegamap
