#include "claims/algebra/affine.hpp"

#include <set>

namespace omegamap {

bool is_affine(const Graph& graph, Node root, std::size_t variables) {
    std::set<Node> varying;
    for (const Node node : graph.parts({root})) {
        const auto [op, a, b] = graph[node];
        if (op == Op::name && a < variables) varying.insert(node);
        if (arity(op) == 0) continue;
        const bool left = varying.contains(a), right = varying.contains(b);
        if (!left && !right) continue;
        const bool is_linear = op == Op::negate || op == Op::add || op == Op::subtract ||
                               (op == Op::multiply && left != right) ||
                               (op == Op::divide && !right);
        if (!is_linear) return false;
        varying.insert(node);
    }
    return true;
}

}  // namespace omegamap
