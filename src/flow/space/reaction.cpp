#include "flow/space/reaction.hpp"

#include <algorithm>

#include "expr/derivative.hpp"
#include "flow/logarithms.hpp"
#include "model/symbols.hpp"

namespace omegamap {

Reaction::Tapes::Tapes(const Model& model) : size(model.variables.size()) {
    Symbols symbols(model, size);
    Graph& g = symbols.graph;
    const std::vector<Node> x = symbols.variables();
    std::vector<Node> equations = symbols.equations();
    // In logarithms the factor x is cancelled. If no logarithm is left once exp(ln x) is written
    // as x again, that is the rate per head. The extra inputs stand for x meanwhile.
    std::map<Node, Node> marked, restored;
    for (std::size_t i = 0; i < size; ++i) {
        forced = forced || g.depends(equations[i], symbols.time());
        if (model.variables[i].is_signed) continue;
        populations |= std::uint64_t{1} << i;
        marked[g.apply(Op::exp, x[i])] = symbols.extra(i);
        restored[symbols.extra(i)] = x[i];
    }
    const std::vector<Node> cancelled =
        g.substitute(in_logarithms(g, equations, populations), marked);
    std::vector<Node> terms = equations;
    for (std::size_t i = 0; i < size; ++i) {
        const auto is_left = [&](const auto& pair) { return g.depends(cancelled[i], pair.second); };
        if (!holds(populations, i) || std::ranges::any_of(restored, is_left)) continue;
        factored |= std::uint64_t{1} << i;
        terms[i] = g.substitute({cancelled[i]}, restored).front();
        equations[i] = g.multiply(x[i], terms[i]);
    }
    rates = symbols.compile(terms);
    std::vector<Node> outputs = equations;
    outputs.insert(outputs.end(), terms.begin(), terms.end());
    for (const Node slope : jacobian(g, equations, x)) outputs.push_back(slope);
    slopes = symbols.compile(outputs);
}

Reaction::Reaction(const Model& model)
    : tapes_(model), rates_(tapes_.rates), slopes_(tapes_.slopes) {}

void Reaction::bind(std::span<const double> parameters) {
    rates_.bind(parameters);
    slopes_.bind(parameters);
}

void Reaction::move_to(const double* x, std::size_t stride, double t) {
    for (std::size_t i = 0; i < size(); ++i) slopes_.input(i) = x[i * stride];
    slopes_.input(size()) = t;
    slopes_.run();
}

}  // namespace omegamap
