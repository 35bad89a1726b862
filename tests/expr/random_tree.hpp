// Seeded random expressions, and their values by plain recursion, for property tests.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "expr/tree.hpp"

namespace omegamap {

/// Expressions in x, y and z. The constants favour those that the graph simplifies.
class RandomTrees {
public:
    RandomTrees(unsigned seed, Op last) : random_(seed), last_(last) {}

    Tree tree(int depth) {
        if (depth == 0 || below(6) == 0) return leaf();
        const auto first = static_cast<unsigned>(Op::negate);
        // Half of the operations are + - * / ^, as in real models.
        const Op op = below(2) == 0 ? Op(static_cast<unsigned>(Op::add) + below(5))
                                    : Op(first + below(static_cast<unsigned>(last_) - first + 1));
        Tree result{op, 0, op == Op::call ? "f" : "", {}, 0};
        const unsigned count = op == Op::call ? below(4) : op == Op::logical_not ? 1 : arity(op);
        for (unsigned i = 0; i < count; ++i) {
            const bool logical = op >= Op::logical_and && op <= Op::logical_not;
            result.arguments.push_back(logical ? condition(depth - 1) : tree(depth - 1));
        }
        return result;
    }

    std::array<double, 3> point() { return {coordinate(), coordinate(), coordinate()}; }

private:
    unsigned below(unsigned bound) { return random_() % bound; }
    double coordinate() { return (below(1'000'000) + 0.37) * 4e-6 - 1; }

    Tree leaf() {
        static const std::vector<std::pair<double, std::string>> numbers{
            {0, "0"}, {1, "1"}, {2, "2"}, {3, "3"}, {0.5, "0.5"}, {0.1, "0.1"}, {2.5e-2, "2.5e-2"}};
        if (below(5) < 3) return {Op::name, 0, std::string(1, "xyz"[below(3)]), {}, 0};
        const auto& [value, text] = numbers[below(numbers.size())];
        return {Op::number, value, text, {}, 0};
    }

    Tree condition(int depth) {
        while (depth > 0) {
            Tree candidate = tree(depth);
            if (candidate.op >= Op::less && candidate.op != Op::call) return candidate;
        }
        return {Op::less, 0, "", {leaf(), leaf()}, 0};
    }

    std::mt19937 random_;
    Op last_;
};

/// Shares nothing with the graph or the evaluator. NaN where any part is not finite, or a
/// comparison is so near a tie that rounding could decide it.
template <class Real>
Real direct_value(const Tree& tree, const std::array<Real, 3>& point) {
    if (tree.op == Op::number) return tree.value;
    if (tree.op == Op::name) return point.at(tree.text[0] - 'x');
    const Real a = direct_value(tree.arguments.front(), point);
    const Real b = tree.arguments.size() == 1 ? a : direct_value(tree.arguments.back(), point);
    if (!std::isfinite(a) || !std::isfinite(b)) return NAN;
    const bool compares = tree.op >= Op::less && tree.op <= Op::not_equal;
    if (compares && a != b && std::abs(a - b) < 1e-9 * std::abs(a)) return NAN;
    switch (tree.op) {
        case Op::negate: return -a;
        case Op::exp: return std::exp(a);
        case Op::log: return std::log(a);
        case Op::sqrt: return std::sqrt(a);
        case Op::sin: return std::sin(a);
        case Op::cos: return std::cos(a);
        case Op::tan: return std::tan(a);
        case Op::tanh: return std::tanh(a);
        case Op::abs: return std::abs(a);
        case Op::add: return a + b;
        case Op::subtract: return a - b;
        case Op::multiply: return a * b;
        case Op::divide: return a / b;
        case Op::power: return std::pow(a, b);
        case Op::min: return a < b ? a : b;
        case Op::max: return a > b ? a : b;
        case Op::less: return a < b;
        case Op::less_equal: return a <= b;
        case Op::equal: return a == b;
        case Op::greater: return a > b;
        case Op::greater_equal: return a >= b;
        case Op::not_equal: return a != b;
        case Op::logical_and: return a != 0 && b != 0;
        case Op::logical_or: return a != 0 || b != 0;
        default: return a == 0;
    }
}

/// Equal but for their places in the text.
inline bool same_tree(const Tree& a, const Tree& b) {
    return a.op == b.op && a.value == b.value && a.text == b.text &&
           std::equal(a.arguments.begin(), a.arguments.end(), b.arguments.begin(),
                      b.arguments.end(), same_tree);
}

}  // namespace omegamap
