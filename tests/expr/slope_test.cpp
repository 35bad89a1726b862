#include <gtest/gtest.h>

#include <random>

#include "expr/modular.hpp"
#include "expr/slope_evaluator.hpp"
#include "expr/text/parse.hpp"

namespace omegamap {
namespace {

Node lowered_in_xy(Graph& graph, const std::string& text) {
    return lower(graph, parse_expression(text),
                 [&](const Tree& name) { return graph.input(name.text == "x" ? 0 : 1); });
}

TEST(Slopes, EncloseEveryDifferenceInLongDouble) {
    std::mt19937_64 random(1);
    const auto draw = [&] { return static_cast<double>(random() >> 11) * 0x1p-52 - 1; };
    for (const char* text :
         {"x*y - x*x", "x/(3 + y)", "exp(2*x - y)", "log(3 + x*y)", "sqrt(4 + x)",
          "sin(3*x)*cos(y)", "tan(x/2)", "tanh(9*x + y)", "abs(x - y)", "min(x, y) - max(x*y, 0)",
          "(3 + x)^(y/2)", "(3 + x)^2.5", "-x*(y > 5) + y*(x < 5)"}) {
        Graph graph;
        const Tape tape = compile(graph, {lowered_in_xy(graph, text)}, 2, 2);
        SlopeEvaluator slopes(tape, 2);
        Evaluator<long double> exact(tape);
        slopes.bind({});
        exact.bind({});
        const auto value_at = [&](long double x, long double y) {
            exact.input(0) = x;
            exact.input(1) = y;
            exact.run();
            return exact.output(0);
        };
        for (int trial = 0; trial < 200; ++trial) {
            const double x = draw(), y = draw(), radius = std::pow(0.5, 1 + trial % 12);
            slopes.set_input(0, Interval(x), plus_minus(x, radius), Box{Interval(1), Interval(0)});
            slopes.set_input(1, Interval(y), plus_minus(y, radius), Box{Interval(0), Interval(1)});
            slopes.run(radius);
            const double angle = 4 * draw(), length = 0.999 * radius * std::sqrt(std::abs(draw()));
            const double dx = length * std::cos(angle), dy = length * std::sin(angle);
            const long double moved = value_at(x + 0.0L + dx, y + 0.0L + dy);
            const Interval change =
                slopes.slope(0, 0) * Interval(dx) + slopes.slope(0, 1) * Interval(dy);
            // The reference is rounded too.
            EXPECT_LE(change.lo, moved - value_at(x, y) + 1e-17L) << text;
            EXPECT_GE(change.hi, moved - value_at(x, y) - 1e-17L) << text;
            EXPECT_TRUE(slopes.range(0).lo <= moved && moved <= slopes.range(0).hi) << text;
            if (radius < 1e-3 && std::string(text).find_first_of("bm") == std::string::npos) {
                EXPECT_LT(slopes.slope(0, 0).width(), 200 * radius) << text;
            }
        }
    }
}

TEST(Modular, KnowsIdentitiesFromNearMisses) {
    const auto vanishes = [](const std::string& text) {
        Graph graph;
        const Node node = lowered_in_xy(graph, text);
        return vanishes_identically(graph, node);
    };
    EXPECT_TRUE(vanishes("(x + 0.1)^2 - x^2 - x/5 - 1e-2"));
    EXPECT_TRUE(vanishes("exp(x + y)/(1 + x) - (1 - x/(1 + x))*exp(y + x)"));
    EXPECT_FALSE(vanishes("(x + 1e-300) - x"));
    EXPECT_FALSE(vanishes("0.3333333333333333*x - x/3"));
    EXPECT_FALSE(vanishes("(x - x)/(y - y)"));
}

}  // namespace
}  // namespace omegamap
