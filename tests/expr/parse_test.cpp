#include "expr/text/parse.hpp"

#include <gtest/gtest.h>

#include "expr/random_tree.hpp"
#include "expr/text/print.hpp"

namespace omegamap {
namespace {

using Pairs = std::vector<std::pair<std::string, std::string>>;

void expect_same_trees(const Pairs& pairs) {
    for (const auto& [written, meant] : pairs) {
        EXPECT_TRUE(same_tree(parse_expression(written), parse_expression(meant)))
            << written << " was read as " << print_expression(parse_expression(written));
    }
}

TEST(Parse, GivesTheValuesOfSchoolArithmetic) {
    const std::vector<std::pair<std::string, double>> cases{{"1 + 2*3", 7},
                                                            {"-x^2", -4},
                                                            {"2^3^2", 512},
                                                            {"2^-1*4", 2},
                                                            {"8/4/2", 1},
                                                            {"1 - 2 - 3", -4},
                                                            {"2**3", 8},
                                                            {"x*-y", -6},
                                                            {"+x - -y", 5},
                                                            {"min(z, y, 7)", 3},
                                                            {"x < y < z", 1},
                                                            {"z > x > y", 0},
                                                            {"x != y", 1},
                                                            {"not x > y or x > z", 1},
                                                            {"x < y or x > y and x > z", 1},
                                                            {"-x²", -4},
                                                            {"x⁻²", 0.25},
                                                            {"ln(exp(x))", 2}};
    for (const auto& [text, value] : cases) {
        EXPECT_DOUBLE_EQ(direct_value<double>(parse_expression(text), {2, 3, 5}), value) << text;
    }
}

TEST(Parse, ReadsAChainOfComparisonsAsAConjunction) {
    expect_same_trees({{"a < x + 1 <= b", "(a < x + 1) and (x + 1 <= b)"},
                       {"a < b == c > d", "((a < b) and (b == c)) and (c > d)"},
                       {"not a < x < b", "not ((a < x) and (x < b))"}});
}

TEST(Parse, ReadsTypesetFormulasAsTheirPlainForms) {
    expect_same_trees({{"u·(1 − u) – a×b ÷ c⋅d∗e", "u*(1 - u) - a*b/c*d*e"},
                       {"x²/(1 + x¹⁰) + (x + y)⁻¹", "x^2/(1 + x^10) + (x + y)^-1"},
                       {"a\u00a0+\u2009b\u200b\t+\r\nc", "a + b + c"},
                       {"𝑎 + 𝛽 + ℎ + µ + m₁ + 𝜔", "a + β + h + μ + m1 + ω"},
                       {"a ≤ b and b ≥ c and c ≠ π", "a <= b and b >= c and c != pi"},
                       {".5 + 5. + 1E−3 + 007 + 2.e+03", "0.5 + 5 + 1e-3 + 7 + 2e3"},
                       {"2·10⁻³ + 2·x + ln(x)", "2*10^-3 + 2*x + log(x)"},
                       {"ｘ＊（１＋ｙ）", "x*(1 + y)"}});
}

TEST(Parse, KeepsNamesCallsAndPlaces) {
    const Tree tree = parse_expression("β + star(e, I)");
    EXPECT_EQ(tree.arguments[0].text, "β");
    const Tree& call = tree.arguments[1];
    EXPECT_EQ(call.op, Op::call);
    EXPECT_EQ(call.text, "star");
    EXPECT_EQ(call.offset, 5U);
    ASSERT_EQ(call.arguments.size(), 2U);
    EXPECT_EQ(call.arguments[0].op, Op::name);
}

struct Refusal {
    std::string text;
    std::size_t offset;
    std::string cause;
};

void expect_refusal(const Refusal& expected) {
    try {
        parse_expression(expected.text);
        ADD_FAILURE() << "accepted " << expected.text;
    } catch (const SyntaxError& error) {
        EXPECT_EQ(error.offset(), expected.offset) << expected.text;
        EXPECT_NE(std::string(error.what()).find(expected.cause), std::string::npos)
            << expected.text << ": " << error.what();
    }
}

TEST(Parse, RefusesWithThePlaceAndTheCause) {
    const std::vector<Refusal> refusals{{" ", 0, "empty"},
                                        {"2(x+1)", 1, "write 2*("},
                                        {"2x", 1, "write 2*x"},
                                        {"(a)(b)", 3, "product"},
                                        {"x y", 2, "write x*y"},
                                        {"0,5*x", 1, "decimal comma"},
                                        {"x*(1,5 - x)", 4, "decimal comma"},
                                        {"exp(0,5)", 5, "decimal comma"},
                                        {"min(x, 0,5)", 8, "decimal comma"},
                                        {"0·5", 1, "decimal point"},
                                        {"a*(b + c", 2, "never closed"},
                                        {"a + b)", 5, "closes nothing"},
                                        {"a +", 2, "must follow"},
                                        {"a * / b", 4, "expected a number"},
                                        {"a = b", 2, "'=='"},
                                        {"a && b", 2, "'and'"},
                                        {"a*[b]", 2, "round brackets"},
                                        {"sin x", 0, "sin(...)"},
                                        {"log(x, 2)", 0, "one argument"},
                                        {"max(x)", 0, "two or more"},
                                        {"exp()", 0, "not 0"},
                                        {"1e999", 0, "range"},
                                        {"1e-999", 0, "range"},
                                        {"x²^3", 3, "brackets"},
                                        {"x⁻", 1, "superscript"},
                                        {"2₁", 1, "subscript"},
                                        {"1.2.3", 3, "missing"},
                                        {"a + not b", 4, "not 'not'"},
                                        {"x \xff", 2, "U+FFFD"},
                                        {"a < (a < x < b) < b", 2, "chain"}};
    for (const Refusal& refusal : refusals) expect_refusal(refusal);
}

TEST(Parse, TakesNestingAndDepthUpToTheLimits) {
    const auto nested = [](std::size_t n) {
        return std::string(n, '(') + "x" + std::string(n, ')');
    };
    EXPECT_EQ(parse_expression(nested(max_nesting - 1)).text, "x");
    expect_refusal({nested(max_nesting), max_nesting, "limit on nesting"});
    std::string sum = "x";
    for (std::size_t i = 0; i < max_tree_depth; ++i) sum += "+x";
    EXPECT_EQ(direct_value<double>(parse_expression(sum), {1, 0, 0}), max_tree_depth + 1);
    expect_refusal({sum + "+x", sum.size(), "limit on depth"});
}

TEST(Print, KeepsOnlyTheBracketsThatMatter) {
    const Pairs pairs{{"((a)+(b*c))", "a + b*c"},
                      {"a-(b-c)", "a - (b - c)"},
                      {"(-a)^(b^c)", "(-a)^b^c"},
                      {"(a^b)^(-c)", "(a^b)^-c"},
                      {"(a<b)==(c<d)", "(a < b) == (c < d)"},
                      {"not(a<b or c<d)", "not (a < b or c < d)"},
                      {"min(min(a,b),ln(c))", "min(a, b, log(c))"}};
    for (const auto& [text, printed] : pairs) {
        EXPECT_EQ(print_expression(parse_expression(text)), printed);
    }
}

}  // namespace
}  // namespace omegamap
