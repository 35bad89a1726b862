// Every stepper on one forced problem with a known solution: x' = x cos t - x^2 e^(-sin t), whose
// solution from x(0) = 1 is e^(sin t) / (1 + t).
#include <gtest/gtest.h>

#include "flow/bound_model.hpp"

namespace omegamap {
namespace {

Model known_problem() { return model_of({"x*cos(t) - x^2*exp(-sin(t))"}, "period = \"200*pi\""); }

double exact_logarithm(double t) { return std::sin(t) - std::log1p(t); }

/// The order seen between `steps` and twice as many equal steps to t = 2.
double observed_order(int steps, const std::function<double(double y, double t, double h)>& step) {
    const auto error = [&](int count) {
        double y = 0;
        for (int k = 0; k < count; ++k) y = step(y, 2.0 * k / count, 2.0 / count);
        return std::abs(y - exact_logarithm(2));
    };
    return std::log2(error(steps) / error(2 * steps));
}

double order_in_lanes(const Pair& pair, int steps) {
    BoundModel bound(known_problem());
    Lanes<double> lanes(bound.integrator.field(), bound.meter, pair);
    return observed_order(steps, [&](double y, double t, double h) {
        // Steps are cut to divide what is left of the period; this makes h such a step.
        bound.integrator.field().bind({}, {t + 4096 * h, 1}, std::vector<double>{1});
        Orbit orbit{.y = {y}, .t = t, .h = h};
        lanes.run(std::vector{&orbit}, {}, 1, 1);
        EXPECT_EQ(orbit.t, t + h);
        return orbit.y[0];
    });
}

TEST(Order, LanesAreOfOrdersFourFiveAndEight) {
    EXPECT_NEAR(order_in_lanes(rosenbrock_4, 64), 4, 0.3);
    // The pairs are tuned for a tiny leading error term, so they look better still until rounding.
    EXPECT_GT(order_in_lanes(dormand_prince_5, 64), 4.8);
    EXPECT_GT(order_in_lanes(prince_dormand_8, 8), 7.6);
}

TEST(Order, TheExplicitPairIsOfOrderEight) {
    BoundModel bound(known_problem());
    Steppers steppers(bound.integrator.field());
    State out(1), error(1);
    const double order = observed_order(8, [&](double y, double t, double h) {
        steppers.explicit_step({y}, bound.integrator.field().rates({y}, t), t, h, out, error);
        return out[0];
    });
    EXPECT_GT(order, 7.6);
}

TEST(Order, RosenbrockIsOfOrderFourUnderForcing) {
    BoundModel bound(known_problem());
    Steppers steppers(bound.integrator.field());
    State out(1), error(1);
    const double order = observed_order(64, [&](double y, double t, double h) {
        steppers.stiff_step({y}, t, h, out, error);
        return out[0];
    });
    EXPECT_NEAR(order, 4, 0.3);
}

TEST(Integrator, ControlsTheErrorWhereRatesDependOnTimeAlone) {
    BoundModel bound(model_of({"9*x*cos(9*t)^3"}, "period = \"2*pi\""));
    Integrator& orbit = bound.integrator.scalar();
    orbit.start({0}, 0, 1e-10);
    for (int k = 0; k < 100; ++k) {
        ASSERT_TRUE(orbit.advance());
        const double s = std::sin(9 * orbit.time());
        EXPECT_NEAR(orbit.state()[0], s - s * s * s / 3, 1e-8);
    }
}

TEST(Integrator, TakesLongStepsOnAStiffProblem) {
    // y follows x a millionth of a time unit behind, and x = e^-t.
    BoundModel bound(model_of({"-x", "1e6*(x - y)"}));
    Integrator& orbit = bound.integrator.scalar();
    orbit.start({0, 1}, 0, 1e-8);
    int steps = 0;
    for (; orbit.time() < 10 && steps < 300; ++steps) ASSERT_TRUE(orbit.advance());
    EXPECT_LT(steps, 300);
    EXPECT_NEAR(orbit.state()[1], -orbit.time() - std::log1p(-1e-6), 1e-8);
}

TEST(Frame, GainsTheLeadingExponents) {
    const Model model = model_of({"-x + 5*y", "-2*y + z", "-4*z"}, R"(signed = ["x", "y", "z"])");
    for (const auto& [vectors, sum] : {std::pair<std::size_t, double>{1, -1}, {2, -3}}) {
        BoundModel bound(model, vectors);
        State y{1, 1, 1, 0, 0.6, 0.8};
        if (vectors == 2) y.insert(y.end(), {0, 0.8, -0.6});
        y.push_back(0);
        Integrator& orbit = bound.integrator.scalar();
        orbit.start(y, 0, 1e-10);
        while (orbit.time() < 30) ASSERT_TRUE(orbit.advance());
        EXPECT_NEAR(orbit.step().f1.back(), sum, 1e-5);
    }
}

}  // namespace
}  // namespace omegamap
