#include <gtest/gtest.h>

#include <random>

#include "flow/bound_model.hpp"

namespace omegamap {
namespace {

State rates_of(const std::vector<std::string>& equations, const State& y) {
    return BoundModel(model_of(equations, "[parameters]\np = 0.7")).integrator.field().rates(y, 0);
}

TEST(Logarithms, RatesAreTheEquationsOverTheDensities) {
    const std::vector<std::string> terms{"x*(1 - x) - 2*x*y/(1 + 3*x + y)",
                                         "y - x",
                                         "x*y/(x + 2*y) - x",
                                         "2*(x*y/(1 + x) - y)",
                                         "x^p*y/(1 + x^p) - sqrt(x)",
                                         "x*log(2/x) + log(x + y)",
                                         "y*(1 - exp(-2*x)) - tanh(x*y)",
                                         "min(2*x, y) - max(x*y, x) + abs(x - y)",
                                         "x/(x + y)^2 - 1/x + sin(x) + log(1 + y)",
                                         "sqrt(x^2 + y^2) - 0.3 + x*(y > 1)",
                                         "(x + y)*(x - 2)*(exp(y) - 1)"};
    std::mt19937_64 random(1);
    std::uniform_real_distribution<double> logarithm(-9, 1);
    for (const std::string& term : terms) {
        BoundModel bound(model_of({term, term}, "[parameters]\np = 0.7"));
        Symbols symbols(bound.model);
        const Tape plain = symbols.compile(symbols.equations());
        Evaluator<long double> direct(plain);
        direct.bind(std::vector<long double>{0.7});
        for (int trial = 0; trial < 50; ++trial) {
            const State y{logarithm(random), logarithm(random)};
            for (std::size_t i = 0; i < 2; ++i)
                direct.input(i) = std::exp(static_cast<long double>(y[i]));
            direct.run();
            const State rates = bound.integrator.field().rates(y, 0);
            for (std::size_t i = 0; i < 2; ++i) {
                const auto expected = static_cast<double>(direct.output(i) / direct.input(i));
                EXPECT_NEAR(rates[i], expected, 1e-10 * (1 + std::abs(expected))) << term;
            }
        }
    }
}

TEST(Logarithms, AFactorIsCancelledBeforeItUnderflows) {
    EXPECT_DOUBLE_EQ(rates_of({"x*(1 - x) - 2*x*y/(1 + x)", "y"}, {-1e4, 0})[0], -1);
}

TEST(Logarithms, RatiosSurviveUnderflow) {
    const State y{-5000, -5000 + std::log(3.0)};
    EXPECT_NEAR(rates_of({"y - x", "2*(x - y)"}, y)[0], 2, 1e-11);
    EXPECT_NEAR(rates_of({"y - x", "2*(x - y)"}, y)[1], -4.0 / 3, 1e-11);
    EXPECT_NEAR(rates_of({"x*y/(x + 2*y)", "y"}, y)[0], 3.0 / 7, 1e-11);
    EXPECT_NEAR(rates_of({"x*y/(x + 2*y)", "y"}, {-9000, -5000})[0], 0.5, 1e-11);
}

TEST(Logarithms, SaturatingResponsesKeepTheirSlopeAtZero) {
    for (const char* response : {"1 - exp(-2*x)", "tanh(2*x)", "log(1 + 2*x)", "sin(2*x)"}) {
        for (const double depth : {-30.0, -45.0, -2000.0}) {
            EXPECT_NEAR(rates_of({"y*(" + std::string(response) + ")", "y"}, {depth, 0})[0], 2,
                        1e-12)
                << response;
        }
    }
}

TEST(Logarithms, AParameterOfZeroChangesTheStructure) {
    const Model model = model_of({"x*y/(k + x + y) + e*x*sin(t)", "y"},
                                 "period = \"2*pi\"\n[parameters]\nk = 1\ne = 1");
    EXPECT_TRUE(System(model).forced());
    System system(model, {true, true});
    EXPECT_FALSE(system.forced());
    Field field(system);
    field.bind(std::vector<double>{0, 0}, {}, std::vector<double>{1, 1});
    EXPECT_DOUBLE_EQ(field.rates({-3000, -3000}, 0)[0], 0.5);
}

TEST(Field, SlopesMatchDifferences) {
    BoundModel bound(load_model("distributed-delay"));
    Field& field = bound.integrator.field();
    const State y{-1, -0.5, -2};
    const std::vector<double> slopes = field.slopes(y.data(), 0);
    for (std::size_t j = 0; j < 3; ++j) {
        State ahead = y, behind = y;
        ahead[j] += 1e-6;
        behind[j] -= 1e-6;
        for (std::size_t i = 0; i < 3; ++i) {
            EXPECT_NEAR(slopes[4 * i + j],
                        (field.rates(ahead, 0)[i] - field.rates(behind, 0)[i]) / 2e-6, 1e-7);
        }
    }
}

}  // namespace
}  // namespace omegamap
