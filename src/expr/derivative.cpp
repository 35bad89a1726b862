#include "expr/derivative.hpp"

namespace omegamap {
namespace {

/// The derivative of `node`, given those of its arguments.
Node chain_rule(Graph& g, Node node, Node da, Node db) {
    const auto [op, a, b] = g[node];
    const Node one = g.constant(1);
    const auto choose = [&](Node first) {
        return g.add(g.multiply(first, da), g.multiply(g.subtract(one, first), db));
    };
    switch (op) {
        case Op::negate: return g.apply(Op::negate, da);
        case Op::exp: return g.multiply(node, da);
        case Op::log: return g.divide(da, a);
        case Op::sqrt: return g.divide(da, g.add(node, node));
        case Op::sin: return g.multiply(g.apply(Op::cos, a), da);
        case Op::cos: return g.apply(Op::negate, g.multiply(g.apply(Op::sin, a), da));
        case Op::tan: return g.multiply(g.add(one, g.multiply(node, node)), da);
        case Op::tanh: return g.multiply(g.subtract(one, g.multiply(node, node)), da);
        case Op::abs: {
            const Node negative = g.apply(Op::less, a, g.constant(0));
            return g.multiply(g.subtract(one, g.add(negative, negative)), da);
        }
        case Op::add: return g.add(da, db);
        case Op::subtract: return g.subtract(da, db);
        case Op::multiply: return g.add(g.multiply(da, b), g.multiply(a, db));
        case Op::divide: return g.divide(g.subtract(da, g.multiply(node, db)), b);
        case Op::power: {
            // b a^(b-1) a' + a^b ln(a) b'; the second term drops out with b', so a may be 0.
            const Node lowered = g.apply(Op::power, a, g.subtract(b, one));
            return g.add(g.multiply(g.multiply(b, lowered), da),
                         g.multiply(g.multiply(node, g.apply(Op::log, a)), db));
        }
        case Op::min: return choose(g.apply(Op::less_equal, a, b));
        case Op::max: return choose(g.apply(Op::less_equal, b, a));
        default: return g.constant(0);  // comparisons are piecewise constant
    }
}

}  // namespace

std::vector<Node> derivatives(Graph& graph, const std::vector<Node>& roots,
                              std::map<Node, Node> velocities) {
    const Node zero = graph.constant(0);
    for (const Node node : graph.parts(roots)) {
        if (velocities.contains(node)) continue;
        const auto [op, a, b] = graph[node];
        const bool still = arity(op) == 0 || (velocities[a] == zero && velocities[b] == zero);
        velocities[node] = still ? zero : chain_rule(graph, node, velocities[a], velocities[b]);
    }
    std::vector<Node> result;
    result.reserve(roots.size());
    for (const Node root : roots) result.push_back(velocities[root]);
    return result;
}

std::vector<Node> jacobian(Graph& graph, const std::vector<Node>& roots,
                           const std::vector<Node>& inputs) {
    std::vector<Node> entries(roots.size() * inputs.size());
    for (std::size_t j = 0; j < inputs.size(); ++j) {
        const auto column = derivatives(graph, roots, {{inputs[j], graph.constant(1)}});
        for (std::size_t i = 0; i < roots.size(); ++i) entries[i * inputs.size() + j] = column[i];
    }
    return entries;
}

}  // namespace omegamap
