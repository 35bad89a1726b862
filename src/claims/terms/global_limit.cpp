#include "claims/terms/global_limit.hpp"

#include <algorithm>

#include "claims/algebra/affine.hpp"
#include "claims/algebra/spectrum.hpp"
#include "expr/derivative.hpp"

namespace omegamap {

GlobalLimit::GlobalLimit(const Model& model) : model_(&model), domain_(model) {
    if (!has_equilibria(model) || !model.shares.empty() ||
        std::ranges::any_of(model.variables, &Variable::is_angle))
        return;
    Symbols symbols(model);
    Graph& graph = symbols.graph;
    const std::vector<Node> equations = symbols.equations(), variables = symbols.variables();
    bool affine = true, separate = true;
    std::map<Node, Node> zeros;
    for (std::size_t i = 0; i < variables.size(); ++i) {
        zeros[variables[i]] = graph.constant(0);
        affine = affine && is_affine(graph, equations[i], variables.size());
        for (std::size_t j = 0; j < variables.size(); ++j)
            separate = separate && (i == j || !graph.depends(equations[i], variables[j]));
    }
    if (affine) {
        std::vector<Node> outputs = jacobian(graph, equations, variables);
        for (const Node inflow : graph.substitute(equations, zeros)) outputs.push_back(inflow);
        affine_ = symbols.compile(outputs);
    } else if (separate) {
        for (std::size_t i = 0; i < variables.size(); ++i) separate_.emplace_back(model, i);
    }
}

std::optional<Box> GlobalLimit::find(std::span<const double> parameters) {
    if (model_->variables.empty()) return Box{};
    if (!affine_ && separate_.empty()) return {};
    domain_.bind(parameters);
    if (domain_.in_orthant() < Regularity::lipschitz) return {};
    if (affine_) return of_affine_system(parameters);
    Box limit;
    for (Alone& variable : separate_) {
        variable.solve(parameters);
        limit.push_back(variable.at(whole_line));
        if (!limit.back().defined()) return {};
    }
    return limit;
}

std::optional<Box> GlobalLimit::of_affine_system(std::span<const double> parameters) const {
    if (!affine_) return {};
    const std::vector<Variable>& variables = model_->variables;
    const std::size_t n = variables.size();
    Evaluator<Interval> values(*affine_);
    values.bind(as_decimals(parameters));
    values.run();
    Box matrix(n * n), x(n);
    for (std::size_t i = 0; i < n; ++i) {
        // Populations must stay positive.
        x[i] = values.output(n * n + i);
        if (!variables[i].is_signed && !(x[i].lo >= 0)) return {};
        for (std::size_t j = 0; j < n; ++j) {
            const Interval entry = matrix[i * n + j] = values.output(i * n + j);
            const bool feeds = variables[j].is_signed ? entry.is_zero() : entry.lo >= 0;
            if (i != j && !variables[i].is_signed && !feeds) return {};
        }
    }
    if (spectrum_of(matrix, n).stable != Truth::yes) return {};
    // Gauss and Jordan's elimination without exchanges, which leaves exact zeros so.
    for (std::size_t k = 0; k < n; ++k) {
        const Interval pivot = matrix[k * (n + 1)];
        if (pivot.may_be_zero()) return {};
        for (std::size_t i = 0; i < n; ++i) {
            if (i == k || matrix[i * n + k].is_zero()) continue;
            const Interval factor = matrix[i * n + k] / pivot;
            for (std::size_t j = k + 1; j < n; ++j)
                matrix[i * n + j] = matrix[i * n + j] - factor * matrix[k * n + j];
            x[i] = x[i] - factor * x[k];
        }
    }
    for (std::size_t i = 0; i < n; ++i) {
        if (!x[i].is_zero()) x[i] = -x[i] / matrix[i * (n + 1)];
        if (!variables[i].is_signed && !x[i].is_zero() && !(x[i].lo > 0)) return {};
    }
    return x;
}

}  // namespace omegamap
