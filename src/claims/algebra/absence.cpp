#include "claims/algebra/absence.hpp"

#include <algorithm>

#include "expr/text/parse.hpp"
#include "model/mask.hpp"
#include "model/symbols.hpp"

namespace omegamap {
namespace {

/// States are tried with each variable between the reciprocal of this and this.
constexpr double widest_density = 1e6;
constexpr std::size_t inflow_samples = 64;
/// A start is computed in doubles, so its totals are off by a few roundings of its largest value.
constexpr double start_rounding = 1e-12;
/// Far below that, in any likely units.
constexpr const char* negligible_start = "1e-30";

Formula formula_of(const char* text) { return {parse_expression(text), text, ""}; }

Tree with_name_as_zero(Tree tree, const std::string& name) {
    if (tree.op == Op::name && tree.text == name) return parse_expression("0");
    for (Tree& argument : tree.arguments) argument = with_name_as_zero(argument, name);
    return tree;
}

Model reduced(const Model& model, Mask absent) {
    Model part = model;
    part.claims.clear();
    part.shares.clear();
    for (std::size_t i = model.variables.size(); i-- > 0;) {
        if (!has(absent, i)) continue;
        const auto erase_from = [&](auto& list) { list.erase(list.begin() + std::ptrdiff_t(i)); };
        part.definitions.insert(part.definitions.begin(),
                                {model.variables[i].name, formula_of("0")});
        erase_from(part.variables);
        if (part.space) erase_from(part.space->diffusion), erase_from(part.space->boundary);
    }
    // A population that starts at 0 may have lost its inflow, and a logarithm cannot stay there.
    for (Variable& variable : part.variables) {
        const std::optional<Formula>& start = variable.start;
        if (!variable.is_signed && start && start->tree.op == Op::number && start->tree.value == 0)
            variable.start = formula_of(negligible_start);
    }
    for (const auto& group : model.shares) {
        std::vector<std::size_t> kept;
        for (const std::size_t i : group) {
            if (!has(absent, i)) kept.push_back(std::popcount(~absent & (bit(i) - 1)));
        }
        if (kept.size() > 1) part.shares.push_back(kept);
        if (kept.size() != 1) continue;
        // A share by itself is 1. This equation keeps it there, and adds no neutral direction.
        Variable& lone = part.variables[kept.front()];
        lone.start = lone.to = formula_of("1");
        lone.from = formula_of("0.5");
        lone.equation = formula_of(("1 - " + lone.name).c_str());
    }
    return part;
}

/// With the set starts of the absent added to that of one population. If it was drawn, they are
/// taken to be what it left over, as in I = N - S.
Model with_starts_handed_to(Model part, std::size_t receiver, const Model& model, Mask absent) {
    std::optional<Formula>& own = part.variables[receiver].start;
    Formula sum = own.value_or(formula_of("0"));
    for (const std::size_t i : members(absent)) {
        const std::optional<Formula>& start = model.variables[i].start;
        if (!start) continue;
        Tree handed = with_name_as_zero(start->tree, part.variables[receiver].name);
        sum.tree = {Op::add, 0, "", {std::move(sum.tree), std::move(handed)}, 0};
    }
    own = std::move(sum);
    return part;
}

/// Whether the start of a variable, with its definitions written out, reads only drawn ones.
bool reads_drawn_only(const Model& model, const Formula& start) {
    Symbols symbols(model);
    const Node node = symbols.lower(start.tree);
    const std::vector<Node> variables = symbols.variables();
    for (std::size_t i = 0; i < variables.size(); ++i) {
        if (model.variables[i].start && symbols.graph.depends(node, variables[i])) return false;
    }
    return true;
}

}  // namespace

std::string objection_to_absence(const Model& model, Mask absent) {
    for (const std::size_t i : members(absent)) {
        if (model.variables[i].is_signed)
            return model.variables[i].name + " is signed, and only a population can be absent";
    }
    for (const auto& group : model.shares) {
        if (std::ranges::all_of(group, [&](std::size_t i) { return has(absent, i); }))
            return "shares sum to 1, so they cannot all be absent";
    }
    return "";
}

Model without_populations(const Model& model, Mask absent) {
    Model part = reduced(model, absent);
    const std::vector<double> defaults = default_parameters(model);
    if (LevelCheck(model, part, absent).holds(defaults)) return part;
    for (std::size_t k = 0; k < part.variables.size(); ++k) {
        if (part.variables[k].is_signed) continue;
        Model handed = with_starts_handed_to(part, k, model, absent);
        const std::optional<Formula>& start = handed.variables[k].start;
        // Otherwise the starts might form a circle.
        if (start && reads_drawn_only(handed, *start) &&
            LevelCheck(model, handed, absent).holds(defaults))
            return handed;
    }
    return part;
}

LevelCheck::LevelCheck(const Model& whole, const Model& part, Mask absent)
    : whole_(&whole), absent_(absent) {
    if (!part.variables.empty()) starts_.emplace(part);
}

bool LevelCheck::holds(std::span<const double> parameters) {
    const auto is_set = [](const Variable& variable) { return variable.start.has_value(); };
    if (std::ranges::none_of(whole_->variables, is_set)) return true;
    std::vector<bool> zero;
    for (const double value : parameters) zero.push_back(value == 0);
    if (!level_ || zero != zero_) level_.emplace(*whole_, zero_ = zero);
    if (!level_->is_fixed() || !level_->bind(parameters)) return true;
    Box start;
    if (starts_) {
        // A start that is flawed still has its values.
        starts_->bind(parameters);
        double size = 0;
        for (const double value : starts_->state()) size = std::max(size, std::abs(value));
        for (const double value : starts_->state())
            start.push_back(plus_minus(value, start_rounding * size));
    }
    return level_->may_hold(with_zeros(start, absent_));
}

Box with_zeros(const Box& others, Mask absent) {
    Box state(others.size() + std::popcount(absent));
    for (std::size_t i = 0, k = 0; i < state.size(); ++i) {
        if (!has(absent, i)) state[i] = others[k++];
    }
    return state;
}

Absence::Absence(const Model& model, Mask absent) : model_(&model), absent_(absent) {
    Symbols symbols(model);
    Graph& graph = symbols.graph;
    const Node zero = graph.constant(0);
    std::map<Node, Node> zeros;
    for (const std::size_t i : members(absent)) zeros[graph.input(i)] = zero;
    std::vector<Node> outputs = graph.substitute(symbols.equations(), zeros);
    for (std::size_t i = 0; i < outputs.size(); ++i) {
        if (!has(absent, i)) outputs[i] = zero;
        always_lasts_ = always_lasts_ && outputs[i] == zero;
    }
    outputs.push_back(model.period ? symbols.lower(model.period->tree) : zero);
    tape_ = symbols.compile(outputs);
}

bool Absence::is_proved(std::span<const double> parameters) {
    if (always_lasts_) return true;
    Evaluator<Interval> rates(tape_);
    rates.bind(as_decimals(parameters));
    const std::size_t n = model_->variables.size();
    for (std::size_t i = 0; i < n; ++i)
        rates.input(i) = model_->variables[i].is_signed ? whole_line : Interval(0, unlimited);
    rates.input(n) = whole_line;
    rates.run();
    return std::ranges::all_of(members(absent_),
                               [&](std::size_t i) { return rates.output(i).is_zero(); });
}

std::optional<std::size_t> Absence::inflow(std::span<const double> parameters) {
    if (always_lasts_) return {};
    Evaluator<double> rates(tape_);
    rates.bind(parameters);
    const std::size_t n = model_->variables.size();
    for (std::size_t k = 0; k < inflow_samples; ++k) {
        const auto fraction = [&](std::size_t i) { return golden_fraction((k + 1) * (2 * i + 1)); };
        for (std::size_t i = 0; i < n; ++i) {
            const double size = std::pow(widest_density, 2 * fraction(i + 1) - 1);
            rates.input(i) = model_->variables[i].is_signed && (k >> i % 6 & 1) != 0 ? -size : size;
        }
        rates.input(n) = fraction(0) * rates.output(n);
        rates.run();
        for (const std::size_t i : members(absent_)) {
            if (rates.output(i) != 0) return i;
        }
    }
    return {};
}

}  // namespace omegamap
