#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <boost/numeric/odeint/integrate/integrate_adaptive.hpp>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>
#include <set>

#include "flow/bound_model.hpp"

namespace omegamap {
namespace {

std::vector<Orbit*> pointers(std::vector<Orbit>& orbits) {
    std::vector<Orbit*> all;
    all.reserve(orbits.size());
    for (Orbit& orbit : orbits) all.push_back(&orbit);
    return all;
}

/// More orbits than lanes, and not a whole number of vectors.
std::vector<Orbit> spread_orbits() {
    std::vector<Orbit> orbits;
    for (std::size_t k = 0; k < 101; ++k) {
        const auto s = static_cast<double>(k);
        orbits.push_back({.y = {-3 + 3 * std::sin(s), -3 + 3 * std::cos(2 * s)}, .id = k});
    }
    return orbits;
}

/// Runs `test` with each pair, in each instruction set that this CPU has.
void for_each_stepper(const std::function<void(const Pair&)>& test) {
    for (const auto target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target | HWY_STATIC_TARGET);
        SCOPED_TRACE(hwy::TargetName(target));
        for (const Pair& pair : {dormand_prince_5, prince_dormand_8}) test(pair);
    }
    hwy::SetSupportedTargetsForTest(0);
}

TEST(Lanes, AgreeWithPlainScalarOdeint) {
    namespace odeint = boost::numeric::odeint;
    using Plain = std::array<double, 2>;
    const auto plain = [](const Plain& x, Plain& rate, double) {
        const double meetings = x[0] * x[1] / (1 + 4 * x[0] + 0.1 * x[1]);
        rate = {x[0] * (1 - x[0]) - 4 * meetings, 3 * meetings - 0.3 * x[1]};
    };
    for_each_stepper([&](const Pair& pair) {
        BoundModel bound(load_model("cantrell-cosner"));
        const auto starts = spread_orbits();
        auto orbits = starts;
        Lanes<double>(bound.integrator.field(), bound.meter, pair)
            .run(pointers(orbits), {}, 1e-10, 150);
        for (std::size_t k = 0; k < orbits.size(); k += 5) {
            Plain x{std::exp(starts[k].y[0]), std::exp(starts[k].y[1])};
            odeint::integrate_adaptive(
                odeint::make_controlled(1e-30, 1e-11, odeint::runge_kutta_dopri5<Plain>()), plain,
                x, 0.0, orbits[k].t, 1e-3);
            EXPECT_GT(orbits[k].t, 1);
            EXPECT_NEAR(orbits[k].y[0], std::log(x[0]), 1e-7);
            EXPECT_NEAR(orbits[k].y[1], std::log(x[1]), 1e-7);
        }
    });
}

TEST(Lanes, EveryOperationAgreesWithTheScalarEvaluator) {
    // With x and y at rest, one step of z' = g(x, y) from 0 gives h g(x, y).
    const std::vector<double> awkward{-1e15, -700, -40000.5, -3, -1,   -1e-9, 0,
                                      1e-9,  0.5,  1,        2,  37.7, 130};
    const std::vector<std::string> terms{
        "x + y", "x - y", "x*y", "x/y", "-x", "x^y", "exp(x)", "log(x)", "sqrt(x)", "sin(x)",
        "cos(x)", "tan(x)", "tanh(x)", "abs(x)", "min(x, y)", "max(x, y)", "x < y", "x <= y",
        "x == y", "x*y + x", "x*y - x", "x - x*y",
        // Each way in which a result that is held in registers can be used.
        "x - abs(y)", "x/abs(y)", "x^abs(y)", "min(x, abs(y))", "x < abs(y)", "abs(x)*y + 2",
        "abs(x)*2 - y", "2 - abs(x)*y", "abs(x) + 2*y", "x*y - abs(x)", "abs(x) - x*y",
        "abs(x)*abs(x) - abs(y)/abs(x)", "x", "2"};
    for_each_stepper([&](const Pair& pair) {
        for (const std::string& term : terms) {
            BoundModel bound(
                model_of({"0", "0", "0 + (" + term + ")"}, R"(signed = ["x", "y", "z"])"));
            std::vector<Orbit> orbits;
            for (const double x : awkward) {
                for (const double y : awkward) orbits.push_back({.y = {x, y, 0}, .h = 1});
            }
            const auto starts = orbits;
            // Unlike the integrator's, this field takes a comparison as it is written.
            Field field(bound.integrator.field().system());
            field.bind({}, {}, std::vector<double>(3, 1));
            Lanes<double>(field, bound.meter, pair).run(pointers(orbits), {}, 1e300, 1);
            for (std::size_t k = 0; k < orbits.size(); ++k) {
                const double expected = field.rates(starts[k].y, 0)[2];
                // A step whose result is not finite is refused.
                const double moved = std::isfinite(expected) ? expected : 0;
                EXPECT_NEAR(orbits[k].y[2], moved,
                            1e-14 * std::abs(moved) + (term[1] == 'x' ? 0 : 1e-15))
                    << term << " at " << starts[k].y[0] << ", " << starts[k].y[1];
            }
        }
    });
}

TEST(Lanes, AOrbitsPathDoesNotDependOnItsNeighbours) {
    BoundModel bound(load_model("zeng-bai-li"));
    Lanes<double> lanes(bound.integrator.field(), bound.meter, prince_dormand_8);
    auto alone = spread_orbits();
    for (Orbit& orbit : alone) lanes.run(std::vector{&orbit}, {}, 1e-8, 300);
    auto together = spread_orbits();
    together[3].y[0] = std::nan("");
    together[70].y = {800, 800};
    lanes.run(pointers(together), {}, 1e-8, 300);
    for (std::size_t k = 0; k < alone.size(); ++k) {
        if (k == 3 || k == 70) {
            EXPECT_EQ(together[k].halt, Halt::collapsed);
        } else {
            EXPECT_EQ(together[k].y, alone[k].y);
        }
    }
}

TEST(Lanes, StopOrbitsInRegionsAndRefill) {
    BoundModel bound(model_of({"x*(1 - x)", "-y"}));
    auto orbits = spread_orbits();
    const Events events{{{{0, 0}, 2, {100, 0, 0, 100}}}, {}, {}};
    bound.integrator.run(pointers(orbits), events, 1e-8, 500);
    std::set<std::uint64_t> lengths;
    for (const Orbit& orbit : orbits) {
        EXPECT_EQ(orbit.halt, Halt::region);
        EXPECT_LT(std::hypot(orbit.y[0], std::exp(orbit.y[1])), 0.01);
        lengths.insert(orbit.work);
    }
    EXPECT_GT(lengths.size(), 10);
}

TEST(Lanes, ReportEachCrossingOfASection) {
    BoundModel bound(model_of({"y", "-x"}, R"(signed = ["x", "y"])"));
    Orbit orbit{.y = {1, 0}};
    std::vector<double> times;
    const Section section{0, 0.5, -1};
    const Events events{{}, {section}, [&](Orbit&, std::size_t, const Step& step) {
                            times.push_back(bound.integrator.scalar().crossing(step, section).t);
                            return times.size() == 3;
                        }};
    bound.integrator.run(std::vector{&orbit}, events, 1e-10, 5000);
    ASSERT_EQ(times.size(), 3);
    for (std::size_t k = 0; k < 3; ++k)
        EXPECT_NEAR(times[k], M_PI / 3 + 2 * M_PI * static_cast<double>(k), 1e-8);
}

template <class Real>
void expect_logistic_growth(const Pair& pair, Variables kind, double tolerance) {
    // y leaves the range of densities on the way.
    BoundModel bound(model_of({"x*(1 - x)", "-3*y"}));
    std::vector<Orbit> orbits = spread_orbits();
    const auto starts = orbits;
    Lanes<Real> lanes(bound.integrator.field(), bound.meter, pair);
    for (Orbit& orbit : orbits) {
        while (orbit.t < 25) {
            lanes.run(std::vector{&orbit}, {}, tolerance, 4 * pair.work, kind);
            ASSERT_EQ(orbit.halt, Halt::none);
            const State& start = starts[orbit.id].y;
            ASSERT_NEAR(orbit.y[0], -std::log1p(std::expm1(-start[0]) * std::exp(-orbit.t)),
                        100 * tolerance);
            ASSERT_NEAR(orbit.y[1], start[1] - 3 * orbit.t, 1000 * tolerance);
        }
    }
}

TEST(Lanes, FollowAKnownSolutionInEachPrecisionAndKindOfVariables) {
    for (const Variables kind : {Variables::logarithms, Variables::densities}) {
        expect_logistic_growth<double>(prince_dormand_8, kind, 1e-9);
        for (const Pair& pair : {dormand_prince_5, rosenbrock_4})
            expect_logistic_growth<float>(pair, kind, rough_tolerance);
    }
}

TEST(Lanes, TakeLongStiffSteps) {
    // y follows x a millionth of a time unit behind, and x = e^-t.
    BoundModel bound(model_of({"-x", "1e6*(x - y)"}));
    Orbit orbit{.y = {0, 1}};
    Lanes<double> lanes(bound.integrator.field(), bound.meter, rosenbrock_4);
    while (orbit.t < 10 && orbit.work < 300 * rosenbrock_4.work)
        lanes.run(std::vector{&orbit}, {}, 1e-8, 1);
    EXPECT_GE(orbit.t, 10);
    EXPECT_NEAR(orbit.y[1], -orbit.t - std::log1p(-1e-6), 1e-8);
}

TEST(Lanes, LongStepsEndAtASection) {
    BoundModel bound(model_of({"y", "-x"}, R"(signed = ["x", "y"])"));
    Orbit orbit{.y = {0, 1}};
    const Section section{0, 0.5, 1};
    const auto crossed = [&](Orbit& passing, std::size_t, const Step& step) {
        EXPECT_NEAR(step.interpolate(1, step.fraction_at(section)), std::sqrt(0.75), 1e-6);
        EXPECT_NEAR(bound.integrator.scalar().crossing(step, section).y[1], std::sqrt(0.75), 1e-8);
        return ++passing.streak == 20;
    };
    Lanes<double>(bound.integrator.field(), bound.meter, prince_dormand_8)
        .run(std::vector{&orbit}, {{}, {section}, crossed}, 1e-10, 10'000);
    EXPECT_EQ(orbit.streak, 20);
}

}  // namespace
}  // namespace omegamap
