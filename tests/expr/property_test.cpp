#include <gtest/gtest.h>

#include "expr/derivative.hpp"
#include "expr/evaluator.hpp"
#include "expr/random_tree.hpp"
#include "expr/text/parse.hpp"
#include "expr/text/print.hpp"

namespace omegamap {
namespace {

constexpr int trials = 4000;
using Point = std::array<double, 3>;
using LongPoint = std::array<long double, 3>;

Node lowered(Graph& graph, const Tree& tree) {
    return lower(graph, tree, [&](const Tree& name) { return graph.input(name.text[0] - 'x'); });
}

/// x and y vary and z is a parameter, so both parts of the tape are used.
template <class Real>
Real on_tape(const Graph& graph, Node node, const std::array<Real, 3>& point) {
    const Tape tape = compile(graph, {node}, 3, 2);
    Evaluator<Real> evaluator(tape);
    evaluator.bind(std::span(point).subspan(2));
    evaluator.input(0) = evaluator.input(1) = 7;
    evaluator.run();  // must leave nothing behind
    evaluator.input(0) = point[0];
    evaluator.input(1) = point[1];
    evaluator.run();
    return evaluator.output(0);
}

bool close(long double a, long double b, double tolerance) {
    return std::abs(a - b) <= tolerance * (1 + std::abs(b));
}

TEST(Property, PrintingAndParsingRoundTrip) {
    RandomTrees random(1, Op::call);
    for (int trial = 0; trial < trials; ++trial) {
        const Tree tree = random.tree(5);
        const std::string text = print_expression(tree);
        ASSERT_TRUE(same_tree(parse_expression(text), tree)) << text;
    }
}

TEST(Property, TheTapeOfASimplifiedGraphAgreesWithTheTree) {
    RandomTrees random(2, Op::logical_not);
    int compared = 0;
    for (int trial = 0; trial < trials; ++trial) {
        const Tree tree = random.tree(4);
        const Point point = random.point();
        const LongPoint precise{point[0], point[1], point[2]};
        const long double expected = direct_value(tree, precise);
        // Where two precisions differ, the expression itself magnifies rounding.
        if (!close(direct_value(tree, point), expected, 1e-13) || std::isinf(expected)) continue;
        Graph graph;
        const Node node = lowered(graph, tree);
        ASSERT_PRED3(close, on_tape(graph, node, point), expected, 1e-10) << print_expression(tree);
        ASSERT_PRED3(close, on_tape(graph, node, precise), expected, 1e-13)
            << print_expression(tree);
        ++compared;
    }
    EXPECT_GT(compared, trials / 2);
}

/// The central difference, or NaN unless both one-sided ones agree with it.
long double difference(const Tree& tree, const LongPoint& point, std::size_t input) {
    constexpr long double step = 1e-7L;
    LongPoint ahead = point, behind = point;
    ahead[input] += step;
    behind[input] -= step;
    const long double middle = direct_value(tree, point);
    const long double forward = (direct_value(tree, ahead) - middle) / step;
    const long double backward = (middle - direct_value(tree, behind)) / step;
    const bool resolved = std::abs(middle) < 1e4 && close(forward, backward, 1e-4);
    return resolved ? (forward + backward) / 2 : NAN;
}

/// Whether the chain rule fails to apply: a root or a power has the base 0, or a negative base has
/// an exponent that is not constant, and so is defined only by the luck of a whole value.
bool has_singular_part(const Tree& tree, const LongPoint& point) {
    if (tree.op == Op::sqrt || tree.op == Op::power) {
        const long double base = direct_value(tree.arguments.front(), point);
        const bool constant =
            std::isfinite(direct_value<double>(tree.arguments.back(), {NAN, NAN, NAN}));
        if (base == 0 || (base < 0 && !constant)) return true;
    }
    return std::any_of(tree.arguments.begin(), tree.arguments.end(),
                       [&](const Tree& part) { return has_singular_part(part, point); });
}

TEST(Property, DerivativesMatchDifferences) {
    RandomTrees random(3, Op::max);
    int compared = 0;
    for (int trial = 0; trial < trials; ++trial) {
        const Tree tree = random.tree(4);
        const Point point = random.point();
        const LongPoint precise{point[0], point[1], point[2]};
        if (has_singular_part(tree, precise)) continue;
        Graph graph;
        const auto gradient = jacobian(graph, {lowered(graph, tree)},
                                       {graph.input(0), graph.input(1), graph.input(2)});
        for (std::size_t input = 0; input < 3; ++input) {
            const long double expected = difference(tree, precise, input);
            if (!std::isfinite(expected)) continue;
            EXPECT_PRED3(close, on_tape(graph, gradient[input], precise), expected, 1e-6)
                << "d/d"
                << "xyz"[input] << " of " << print_expression(tree) << " at "
                << testing::PrintToString(point);
            compared += expected != 0 ? 1 : 0;
        }
    }
    EXPECT_GT(compared, trials / 2);
}

}  // namespace
}  // namespace omegamap
