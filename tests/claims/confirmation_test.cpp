// The wide orbits against portraits that are false, and against true ones of every kind.
#include <gtest/gtest.h>

#include <numbers>

#include "claims/search/claim_tester.hpp"
#include "claims/search/confirmation/start_confirmer.hpp"
#include "claims/search/wide/orbit.hpp"
#include "claims/support.hpp"
#include "model/symbols.hpp"

namespace omegamap {
namespace {

/// Where a classifier might wrongly say that the starts end; at infinity if there is no state.
Attractor invented(const std::vector<double>& state = {}, Motion motion = Motion::steady) {
    Attractor attractor;
    attractor.motion = state.empty() ? Motion::none : motion;
    attractor.outcome = state.empty()                ? Outcome::unbounded
                        : motion == Motion::periodic ? Outcome::limit_cycle
                        : motion == Motion::chaotic  ? Outcome::persistence
                                                     : Outcome::equilibrium;
    for (std::size_t i = 0; i < state.size(); ++i) {
        if (state[i] != 0) attractor.survivors |= 1U << i;
        if (state[i] == 0) attractor.outcome = Outcome::extinction;
    }
    attractor.min = attractor.max = attractor.mean = state;
    if (!state.empty()) attractor.trace = {{0}, state, std::vector<double>(state.size())};
    return attractor;
}

/// The starts go to the attractors in turn. The claim must be violated if that is believed.
void expect_dismissed(const Model& model, const std::vector<Attractor>& attractors,
                      std::size_t starts = 2) {
    SCOPED_TRACE(model.text);
    Portrait portrait;
    portrait.attractors = attractors;
    for (std::size_t start = 0; start < starts; ++start) {
        portrait.fates.push_back(static_cast<std::int32_t>(start % attractors.size()));
        ++portrait.attractors[start % attractors.size()].count;
    }
    portrait.arrange();
    ClaimTester tester(model);
    // A test that an orbit cannot pass ends when the effort does.
    tester.effort_factor = 0.02;
    tester.assess_at(0, default_parameters(model));
    ASSERT_TRUE(tester.assessor.refutation(0, &portrait));
    EXPECT_FALSE(tester.confirm_portrait(0, {starts}, portrait));
}

void expect_dismissed(const SmallModel& model, const Attractor& attractor) {
    expect_dismissed(model.parsed(), {attractor});
}

const char* const bounded = "not sometimes(unbounded)";

TEST(Confirmation, DismissesWhatRoundingPushesOverABoundary) {
    expect_dismissed(fault("leaves-the-simplex"), {invented({0, 2})});
    expect_dismissed(fault("share-in-seasons"), {invented()});
    // Here 1 - x gets to 1e-170, and is lost in every type.
    expect_dismissed({{"x*(1 - x)*(200*sin(t) - 0.5)"}, "dies(x)", yearly, "[0.1, 0.9]"},
                     invented({1}));
    expect_dismissed(fault("through-a-fold"), {invented({0})});
}

TEST(Confirmation, DismissesBoomsAndDipsThatEnd) {
    expect_dismissed(fault("long-boom"), {invented()});
    expect_dismissed({{"x*(y - 1)", "-1e-7*y"}, bounded, "", "[3, 4]"}, invented());
    expect_dismissed({{"x*(1 - x/1e300)"}, bounded}, invented());
    expect_dismissed({{"x^2*(1 - x/1e200)"}, bounded}, invented());
    expect_dismissed({{"x*(1 + sin(t) - x/1e300)"}, bounded, yearly}, invented());
    expect_dismissed({{"x*(1 - log(1 + x)/5000)"}, bounded}, invented());
    expect_dismissed({{"x*(1 - log(1 + x)/1e13)"}, bounded}, invented());
    expect_dismissed({{"1e-300 - x"}, "permanent"}, invented({0}));
    expect_dismissed({{"1e-300 - x*(2 + sin(t))"}, "permanent", yearly}, invented({0}));
    expect_dismissed({{"x*(y - 3 - x)", "1e-9*(5 - y)"}, "permanent"}, invented({0, 1}));
}

TEST(Confirmation, DismissesABlowUpThatUsesUpItsFuel) {
    // ln x + y is constant, so x stays below x exp(y).
    for (const char* box : {"[1e3, 2e3]", "[1e10, 2e10]", "[1e30, 2e30]"})
        expect_dismissed({{"x^2*y/(1 + y)", "-x*y/(1 + y)"}, bounded, "", box}, invented());
}

TEST(Confirmation, DismissesWhatOnlyLooksAtRestOrPeriodic) {
    // A slow passage, a slow drift, a weak focus and a cycle that is not chaos.
    expect_dismissed({{"-x*((x - 1)^2 + 1e-20)"}, "dies(x)", "", "[1.5, 2]"}, invented({1}));
    expect_dismissed({{"x*(1 - x)", "-1e-15*y"}, "dies(y)"}, invented({1, 1}, Motion::neutral));
    Attractor cycle = invented({1, 1}, Motion::periodic);
    cycle.period = 2 * std::numbers::pi;
    expect_dismissed(
        {{"x*(1 - y + 1e-9*(1 - x))", "y*(x - 1)"}, "always(equilibrium)", "", "[1.001, 1.002]"},
        cycle);
    Attractor chaos = invented({1, 1}, Motion::chaotic);
    chaos.min = {-1, -1};
    expect_dismissed({{"x - y - x*(x^2 + y^2)", "x + y - y*(x^2 + y^2)"},
                      "always(limit_cycle)",
                      "signed = ['x', 'y']"},
                     chaos);
}

TEST(Confirmation, DismissesFalseCountsOfAttractors) {
    expect_dismissed(fault("allee"), {invented({0})}, 16);
    expect_dismissed(fault("two-wells"), {invented({1.915008})}, 16);
    expect_dismissed(fault("conserved-switch"), {invented({0.2, 0.8}, Motion::neutral)});
    expect_dismissed(SmallModel{{"x*(1 - x)"}, "attractors == 1"}.parsed(),
                     {invented({1}), invented({1.5})});
}

TEST(Confirmation, StepsOverNoNarrowPeak) {
    // Every start stops just above 0.05.
    expect_dismissed({{"x*(2*exp(-1e9*(x - 0.05)^2) - 1)"}, "permanent"}, invented({0}));
    expect_dismissed({{"x*(1 - 2*(50 < x < 50.01))"}, bounded}, invented());
    // The pulse's integral is 2.5e-5 times its height, so x has a positive mean rate.
    expect_dismissed({{"x*(1e6*exp(-1e10*(1 - cos(t - 1))) - 1 - x)"}, "permanent", yearly},
                     invented({0}));
}

TEST(Confirmation, DismissesFalseValues) {
    expect_dismissed({{"x*(1 - x)"}, "limsup(x) < 1.1"}, invented({1.2}));
    expect_dismissed({{"x*(1 - x + 1e-12*sin(t))"}, "not always(equilibrium)", yearly},
                     invented({1}));
    // No type here holds 1e60 + 1, or 1 - cos(y) for long.
    expect_dismissed({{"x*(1e60 + 1 - 1e60 - 0.5 - x)"}, "permanent"}, invented({0}));
    expect_dismissed(
        {{"x*(4*(1 - cos(y))/y^2 - 1 - x)", "-y"}, "liminf(x) > 0", "", "[1e-40, 2e-40]"},
        invented({0, 0}));
}

TEST(Confirmation, InSpaceDismissesWhatACoarseGridContradicts) {
    const std::string space = "space = { size = 1, cells = 2, diffusion = { x = 1 } }";
    expect_dismissed({{"x*(1 - x/1e100)"}, bounded, space}, invented());
    expect_dismissed({{"1e-50 - x"}, "permanent", space}, invented({0}));
}

void expect_confirmed(const SmallModel& small, Evidence evidence = Evidence::confirmed) {
    const Model model = small.parsed();
    ClaimTester tester(model);
    tester.assess_at(0, default_parameters(model));
    const Starts starts{4};
    tester.follow(0, starts);
    EXPECT_EQ(tester.confirm_portrait(0, starts, Portrait(tester.portrait())), evidence)
        << small.text();
}

TEST(Counterexamples, AreConfirmedAtSteadyStates) {
    expect_confirmed({{"x*(1 - x)"}, "limsup(x) > 1.001"}, Evidence::sampled);
    expect_confirmed({{"x*(1 - x - 2*y)", "y*(1 - y - 2*x)"}, "liminf(x*y) > 0"});
    expect_confirmed({{"x*(1 - x - 2*y)", "y*(1 - y - 2*x)"}, "permanent"}, Evidence::certified);
    expect_confirmed({{"x*(1 - x) - 5*y*(1 - exp(-x))", "y*(1 - y)"}, "liminf(x) > 0"});
    expect_confirmed({{"y - 2*x", "x/(1 + x) - y"}, "liminf(x) > 0"});
    expect_confirmed({{"-x*y", "x*y - y"}, "liminf(y) > 0"});
    expect_confirmed({{"y - x", "x - y"}, "not sometimes(equilibrium)"});
    expect_confirmed({{"x*(1 - x) - 1", "y*(1 + x - y)"}, "liminf(x) > 0"});
    expect_confirmed({{"1e8*(y - x)", "y*(1 - x)"}, "limsup(x) < 0.999"});
    expect_confirmed({{"x - x^3"}, "limsup(x) < 0.5", "signed = ['x']"});
}

TEST(Counterexamples, AreConfirmedAtInfinity) {
    for (const char* rate : {"x", "x^2", "1"}) expect_confirmed({{rate, "-y"}, bounded});
    // 1/x falls at the rate y, which is still positive when that has reached 0.
    expect_confirmed({{"x^2*y", "-y*x/(1 + x)"}, bounded, "", "[2, 3]"});
    expect_confirmed({{"x*(1 + 2*sin(t))"}, bounded, yearly});
    expect_confirmed({{"x"}, bounded, "signed = ['x']"});
}

TEST(Counterexamples, AreConfirmedOnCycles) {
    expect_confirmed({{"x*(1 - x/6) - x*y/(1 + x)", "x*y/(1 + x) - y/2"}, "always(equilibrium)"});
    expect_confirmed({{"x*(1 - y)", "y*(x - 1)"}, "not sometimes(persistence)"});
    expect_confirmed({{"100*(y + x - x^3/3)", "-x"}, "limsup(x) < 2", "signed = ['x', 'y']"});
}

TEST(Counterexamples, AreConfirmedUnderForcing) {
    // The cycle is 2 + (sin t - cos t)/2.
    expect_confirmed({{"2 + sin(t) - x"}, "limsup(x) < 2.7", yearly});
    expect_confirmed({{"x*(1 + sin(t) - x)", "y*(x - 1.5)"}, "permanent", yearly});
    expect_confirmed({{"x*(1 - x)*(2 + sin(t))"}, "always(limit_cycle)", yearly});
    expect_confirmed({{"x*(4*(sin(t) > 0) - 1 - x)"}, "always(equilibrium)", yearly});
}

TEST(Counterexamples, AreConfirmedOnChaosAndHeteroclinicCycles) {
    expect_confirmed({{"10*(y - x)", "x*(28 - z) - y", "x*y - 8/3*z"},
                      "always(equilibrium)",
                      "signed = ['x', 'y', 'z']"});
    expect_confirmed(
        {{"x*(1 - x - y/2 - 3*z)", "y*(1 - y - z/2 - 3*x)", "z*(1 - z - x/2 - 3*y)"}, "permanent"});
}

TEST(WideOrbit, MeetsItsToleranceWithEveryFunction) {
    // Each right side is x (1 - x), or -x for the signed y.
    const Model model =
        SmallModel{{"exp(log(x))*sqrt((1 - x)^2)*(sin(t)^2 + cos(t)^2) + 0.1*x^1.5 - x*sqrt(x)/10",
                    "log((1 - tanh(y))/(1 + tanh(y)))/2 + tan(pi/4) - max(1, abs(y)/9)"},
                   "permanent",
                   "signed = ['y']\nperiod = 1"}
            .parsed();
    Symbols symbols(model);
    wide::System system;
    system.equations = symbols.compile(symbols.equations());
    system.is_signed = {false, true};
    system.units = {1, 1};
    system.charge = [](double) {};
    for (const wide::Precision precision : {wide::Precision{128, 1e-12}, {192, 1e-18}}) {
        const auto orbit = wide::make_orbit(system, precision, std::vector{-3.0, 1.0});
        const Matrix slopes = orbit->monodromy(5);
        const long double x = 1 / (1 + std::expm1(3.0L) * std::exp(-5.0L));
        const wide::Position end = orbit->position();
        EXPECT_LT(std::abs(end[0] - std::log(x)), 30 * precision.tolerance);
        EXPECT_LT(std::abs(end[1] - std::asinh(std::exp(-5.0L))), 30 * precision.tolerance);
        EXPECT_NEAR(slopes(0, 0), static_cast<double>((1 - x) / -std::expm1(-3.0L)), 1e-10);
    }
}

}  // namespace
}  // namespace omegamap
