#include "expr/interval.hpp"

#include <gtest/gtest.h>

#include <random>

#include "claims/algebra/exact.hpp"
#include "claims/algebra/positive_roots.hpp"
#include "expr/text/parse.hpp"

namespace omegamap {
namespace {

TEST(Interval, EveryOperationEnclosesItsValueInLongDouble) {
    std::mt19937_64 random(1);
    const std::vector<double> ends{-unlimited, -1e300, -7.3, -3, -1,  -0.1, -1e-300, 0,
                                   1e-300,     0.1,    0.5,  1,  1.6, 2,    1e300,   unlimited};
    const auto draw = [&](long double& inside) {
        const auto [lo, hi] =
            std::minmax(ends[random() % (ends.size() - 1)], ends[1 + random() % (ends.size() - 1)]);
        const long double share = static_cast<long double>(random() % 5) / 4;
        inside =
            std::lerp(std::max<long double>(lo, -1e300), std::min<long double>(hi, 1e300), share);
        return Interval(lo, hi);
    };
    int checked = 0;
    for (int trial = 0; trial < 5000; ++trial) {
        long double x = 0;
        long double y = 0;
        const Interval a = draw(x);
        const Interval b = draw(y);
        for (int code = int(Op::negate); code <= int(Op::equal); ++code) {
            const Interval result = operate(Op(code), a, b);
            const long double value = operate(Op(code), x, y);
            if (!result.defined() || !std::isfinite(value)) continue;
            ASSERT_TRUE(result.lo <= value && value <= result.hi) << code << ": " << x << ", " << y;
            ++checked;
        }
    }
    EXPECT_GT(checked, 70000);
}

TEST(Interval, WhatMayHaveNoValueIsUndefined) {
    EXPECT_FALSE((Interval(1) / Interval(-1, 1)).defined());
    EXPECT_FALSE((Interval(0) / Interval(0)).defined());
    EXPECT_FALSE(sqrt(Interval(-1, 1)).defined());
    EXPECT_FALSE(tan(Interval(1, 2)).defined());
    EXPECT_FALSE((Interval(0) * undefined_interval).defined());
    EXPECT_EQ(compare(Op::less, undefined_interval, Interval(1)), Truth::unknown);
}

Interval exactly(const std::string& text, double x) {
    Graph graph;
    const Node root =
        lower(graph, parse_expression(text), [&](const Tree&) { return graph.input(0); });
    return exact_outputs(compile(graph, {root}, 1, 0), std::vector{x}).front();
}

TEST(Exact, AnInputMeansItsShortestDecimal) {
    EXPECT_TRUE(exactly("3*x - 0.3", 0.1).is_zero());
    EXPECT_TRUE(exactly("sqrt(x) - 1.5e-10", 2.25e-20).is_zero());
    EXPECT_TRUE(exactly("x^-3 + 1000", -0.1).is_zero());
    EXPECT_NEAR(exactly("x - 0.3", 0.1 + 0.2).mid(), 4e-17, 1e-31);
    EXPECT_NEAR(exactly("3*x - 1", 1.0 / 3).mid(), -1e-16, 1e-30);
}

TEST(Exact, GivesUpOnIrrationalUndefinedAndHugeValues) {
    for (const char* text : {"sqrt(x)", "exp(x)", "1/(x - 2)", "((x^60)^60)^60"}) {
        EXPECT_FALSE(exactly(text, 2).defined()) << text;
    }
}

Box with_roots(const std::vector<double>& roots) {
    Box c{Interval(1)};
    for (const double root : roots) {
        c.insert(c.begin(), Interval());
        for (std::size_t k = 0; k + 1 < c.size(); ++k) c[k] = c[k] - Interval(root) * c[k + 1];
    }
    return c;
}

TEST(PositiveRoots, AreEnclosedAcrossManyScales) {
    const std::vector<double> positive{1e-12, 1, 1.0001, 3e9};
    const Box found = positive_roots(with_roots({-2, 0, 1e-12, 1, 1.0001, 3e9})).value_or(Box());
    ASSERT_EQ(found.size(), positive.size());
    for (std::size_t i = 0; i < positive.size(); ++i) {
        EXPECT_TRUE(Interval(positive[i]).within(found[i]));
        EXPECT_LT(found[i].width(), 1e-9 * positive[i]);
    }
}

TEST(PositiveRoots, ADoubleRootIsNotCounted) { EXPECT_FALSE(positive_roots(with_roots({1, 1}))); }

}  // namespace
}  // namespace omegamap
