// Models made to mislead the shortcuts or the steps.
#include <fmt/format.h>

#include "outcome/fates.hpp"
#include "outcome/ode/proved_region.hpp"

namespace omegamap {
namespace {

using Start = const std::vector<double>&;

const std::string seasons_head = "period = \"2*pi\"\n";

/// The region that is proved about the steady state near `y`.
std::optional<Ellipsoid> region_near(const Model& model, const State& y) {
    const Numerics numerics;
    Meter meter;
    OdeSystem system(Equations(model), numerics, meter);
    system.bind({}, {}, {std::vector<double>(y.size(), 1)});
    const auto steady = system.steady_state_near(y);
    return steady ? proved_region(system, *steady) : std::nullopt;
}

TEST(ProvedRegion, StopsShortOfTheNarrowestWell) {
    for (const double place : {0.3, 1e-3, 1e-6}) {
        const Model model =
            model_from({fmt::format("x = 2*{0}*exp(-(1e5*(x/{0} - 1))^2) - x", place)}, "[-1, 1]",
                       R"(signed = ["x"])");
        const Ellipsoid region = region_near(model, {-0.1}).value_or(Ellipsoid{{1}, 0, {1e9}});
        EXPECT_TRUE(region.contains({place / 4}));
        EXPECT_FALSE(region.contains({place}));
    }
}

TEST(ProvedRegion, HoldsAcrossAKinkButNotAJump) {
    const std::string head = R"(signed = ["x"])";
    EXPECT_TRUE(region_near(model_from({"x = abs(x)/2 - x"}, "[-1, 1]", head), {0}));
    EXPECT_FALSE(region_near(model_from({"x = (x > 0) - x"}, "[-1, 1]", head), {0}));
}

TEST(Safeguards, NoStepJumpsOverANarrowWell) {
    // The rate per head is -1, but for a window round 0.01 where it is positive.
    for (const std::string window :
         {"2*exp(-((x - 0.01)/1e-5)^2)", "2*(0.00999 < x < 0.01001)*(1001 - 1e5*x)"}) {
        check_starts(model_from({"x = x*(" + window + " - 1)"}, "[1e-3, 1]"), {24},
                     [](Start x, const Attractor& reached) {
                         expect_at(reached, {x[0] > 0.01 ? 0.01 : 0}, 2e-5);
                     });
    }
}

TEST(Safeguards, APeakCountsThoughOtherTermsOfItsRateAreLarger) {
    // z = x - y obeys z' = peak - z, which has stable zeros at 0 and within 2e-4 of 0.026.
    for (const std::string peak :
         {"0.06*exp(-((z - 0.026)/1.5e-4)^2)", "0.06/(1 + ((z - 0.026)/1.5e-4)^4)"}) {
        const Model model =
            model_from({"x = " + peak + " - z - 0.7*y", "y = -0.7*y"}, uniform_box(-10, 10),
                       "signed = [\"x\", \"y\"]\n[definitions]\nz = \"x - y\"");
        check_starts(model, {32}, [](Start x, const Attractor& reached) {
            EXPECT_NEAR(reached.mean[0], x[0] - x[1] > 0.026 ? 0.026 : 0, 2e-4);
        });
    }
}

TEST(Safeguards, ACycleThatDriftsSlowlyIsNoNeutralFamily) {
    // z tends to 2.77, so there is one limit cycle.
    const Model model =
        model_from({"x = g*x - y", "y = g*y + x", "z = 1e-9*(2.77 - z)"}, "[2.5, 2.7]",
                   "signed = ['x', 'y']\n[definitions]\ng = 'z - 1 - x^2 - y^2'");
    for (const Attractor& found : portrait_of(model, {}, 8, {.max_steps = 100'000}).attractors)
        EXPECT_NEAR(found.mean[2], 2.77, 1e-3);
}

TEST(Safeguards, EqualCompetitorsKeepTheirOrderThroughTheSeasons) {
    // w = x - y obeys w' = w (1 - x - y). It dips below rounding each year, and grows on the whole.
    const Model model = model_from({"x = x*(1 - x - c*y)", "y = y*(1 - y - c*x)"}, "[0.1, 0.9]",
                                   "period = 365\n[definitions]\nc = '1.5 - 1.3*sin(2*pi*t/365)'");
    check_starts(model, {16}, [](Start x, const Attractor& reached) {
        EXPECT_EQ(reached.survivors, x[0] > x[1] ? 1 : 2);
    });
}

TEST(Safeguards, TheAuditFindsCyclesThatTheSamplesMiss) {
    // r' = r g, where g changes sign at s = r^2 = 1, and twice within 0.003 of s = 1.5.
    const Model model = model_from({"x = x*g - y", "y = y*g + x"}, uniform_box(-1.4, 1.4),
                                   "signed = [\"x\", \"y\"]\n[definitions]\ns = \"x^2 + y^2\"\n"
                                   "g = \"0.002*(1 - s)*(1 - 2e-5/((s - 1.5)^2 + 1e-5))\"");
    check_starts(model, {64}, [](Start x, const Attractor& reached) {
        const double s = x[0] * x[0] + x[1] * x[1], gap = std::sqrt(1e-5);
        EXPECT_NEAR(reached.max[0], std::sqrt(s < 1.5 - gap ? 1 : 1.5 + gap), 1e-5);
    });
}

TEST(Safeguards, ARegionThatHoldsAnotherAttractorIsDiscarded) {
    const Model model = model_from({"x = x - x^3", "y = -y"}, "[-1, 1]", R"(signed = ["x", "y"])");
    const Numerics numerics;
    Meter meter;
    OdeSystem system(Equations(model), numerics, meter);
    system.bind({}, {}, {{1, 1}});
    Catalogue catalogue(system);
    const std::size_t own = catalogue.add({}), other = catalogue.add({});
    for (const double radius : {0.5, 2.0}) {
        const auto region = std::make_shared<CycleNeighbourhood>(2);
        region->ellipsoid.matrix[0] = 1 / radius;
        catalogue.add_region({own, region, Section{1, 0, 1}, true});
    }
    catalogue.note({other, {1, 0}});
    catalogue.discard_shared_regions();
    EXPECT_FALSE(catalogue.region(0).is_discarded);
    EXPECT_TRUE(catalogue.region(1).is_discarded);
}

TEST(Safeguards, BoundariesAreProtectedFromBothSides) {
    // ln |(1 + x)/(1 - x)| = const - 60 cos t + t/2 inside; outside, x comes to 1 too.
    const Model model = model_from({"x = (1 - x^2)*(30*sin(t) + 0.25)/(1 + x^2*(x > 2))"},
                                   uniform_box(-0.9, 1.9), seasons_head + R"(signed = ["x"])");
    expect_at(sole(portrait_of(model, {}, 16), Outcome::equilibrium, Motion::steady), {1});
}

TEST(Safeguards, ACycleMayHugABoundary) {
    // The logit of x obeys u' = 60 sin t + 1 - 2 x, so x has the mean 1/2.
    const Model model =
        model_from({"x = x*(1 - x)*(60*sin(t) + 1 - 2*x)"}, "[0.1, 0.9]", seasons_head);
    const Attractor cycle = sole_cycle(portrait_of(model, {}, 8), 2 * M_PI);
    EXPECT_NEAR(cycle.mean[0], 0.5, 1e-6);
    EXPECT_LE(cycle.max[0], 1 + 1e-8);
}

TEST(Safeguards, WhatCannotBeProtectedIsUndecided) {
    // x = 2 + sin t is invariant, and x stays below it.
    const Model model = model_from({"x = x*(cos(t)/(2 + sin(t)) + 30*sin(t)*(1 - x/(2 + sin(t))))"},
                                   "[0.1, 0.9]", seasons_head);
    EXPECT_EQ(portrait_of(model, {}, 8, {.max_steps = 50'000}).count(Outcome::unbounded), 0);
}

TEST(Safeguards, ABoomMayEndForManyReasons) {
    // The rate of x is negative in the end: z decays, or a rare enemy comes back.
    const auto unbounded = [](const std::vector<std::string>& equations, const std::string& head) {
        return portrait_of(model_from(equations, "[2, 3]", head), {}, 4, {.max_steps = 100'000})
            .count(Outcome::unbounded);
    };
    EXPECT_EQ(unbounded({"x = x*(z - 1 + sin(t))", "z = -1e-9*z"}, seasons_head), 0);
    EXPECT_EQ(unbounded({"x = x*(z - 1)", "z = -1e-3*z"}, R"(signed = ["x"])"), 0);
    EXPECT_EQ(unbounded({"x = x*(z - x/(1 + x))", "z = -1e-5*z"}, ""), 0);
    EXPECT_EQ(unbounded({"x = x*(z + 1 + sin(t))", "z = -1e-3*z"}, seasons_head), 4);
}

std::size_t escapes_of(const std::vector<std::string>& equations, const std::string& head = "") {
    return portrait_of(model_from(equations, "[0.5, 2]", head), {}, 4, {.max_steps = 50'000})
        .count(Outcome::unbounded);
}

TEST(Safeguards, ABoomBeyondADoubleMayStillBeBounded) {
    // Closed orbits: y - ln y + (2 ln(1 + x) - ln x)/10^6 is constant, and has compact levels.
    EXPECT_EQ(escapes_of({"x = x*(1 - y)", "y = 1e-6*y*(2*x/(1 + x) - 1)"}), 0);
    // Gompertz's law: ln x ends near 1000, or near 10^5.
    EXPECT_EQ(escapes_of({"x = x*(1 + sin(t) - 1e-3*log(x))"}, seasons_head), 0);
    EXPECT_EQ(escapes_of({"x = x*(1 - 1e-5*log(1 + x))"}), 0);
    // These rates fall too, but stay positive.
    EXPECT_EQ(escapes_of({"x = x^0.99"}), 4);
    EXPECT_EQ(escapes_of({"x = x*(1 + sin(t) + 1/log(2 + x))"}, seasons_head), 4);
}

TEST(Safeguards, ABoomEndsWhenItHasEatenAHugePrey) {
    // ln x + y is nearly constant while y is large, and x falls once y < 1.
    const Model model = model_from({"x = x^2*(1 - 2/(1 + y))", "y = -x*y/(1 + y)"}, "[1e4, 1e6]");
    EXPECT_EQ(portrait_of(model, {}, 8, {.max_steps = 100'000}).count(Outcome::unbounded), 0);
    // Here the prey is eaten too, but x does not need it.
    EXPECT_EQ(escapes_of({"x = x^2*(1 + y/(1 + y))", "y = -1e-6*x*y"}), 4);
}

TEST(Safeguards, EverLargerOscillationsAreNoExtinction) {
    // Lotka and Volterra's model with a handling time, or with a weak Allee effect. In logarithms
    // the divergence is positive, and the only steady state on the boundary is a saddle.
    for (const std::vector<std::string>& equations : std::vector<std::vector<std::string>>{
             {"x = x*(1 - y/(1 + 0.01*x))", "y = y*(x/(1 + 0.01*x) - 1)"},
             {"x = x*(1 + 0.05*x/(1 + x) - y)", "y = y*(x - 1)"},
             {"x = x*(1 + 0.5*x/(1 + x) - y)", "y = y*(x - 1)"}}) {
        const Portrait portrait = portrait_of(model_from(equations, "[0.3, 3]"), {}, 8);
        EXPECT_EQ(portrait.count(Outcome::unbounded) + portrait.count(Outcome::undecided), 8)
            << equations[0];
    }
}

TEST(Safeguards, ARateThatRoundsToZeroIsNoSteadyState) {
    for (const std::string rate : {"exp(-x)", "1 - tanh(x)", "1 - 1/(1 + exp(-x))"}) {
        const Model model = model_from({"x = " + rate}, "[1000, 2000]");
        EXPECT_EQ(portrait_of(model, {}, 4).count(Outcome::equilibrium), 0) << rate;
    }
}

TEST(Safeguards, ATotalThatGrowsIsNoFamilyOfSteadyStates) {
    // In turn (S + I)' = 1, (S + I + Q)' = 10 and (ln xy)' = 2.
    for (const std::vector<std::string>& equations : std::vector<std::vector<std::string>>{
             {"S = 1 - S*I + I", "I = S*I - I"},
             {"S = 10 - 0.001*S*I + 0.01*Q", "I = 0.001*S*I - 0.1*I", "Q = 0.1*I - 0.01*Q"},
             {"x = x*(1 - x + y)", "y = y*(1 - y + x)"}}) {
        EXPECT_EQ(portrait_of(model_from(equations, "[0.3, 3]"), {}, 8).count(Outcome::equilibrium),
                  0)
            << equations[0];
    }
}

TEST(Safeguards, NoCrashIsDeepEnoughForExtinction) {
    const auto extinct = [](const std::vector<std::string>& equations,
                            const std::string& head = "") {
        return portrait_of(model_from(equations, "[0.3, 3]", head), {}, 16, {.max_steps = 300'000})
            .count(Outcome::extinction);
    };
    // The prey grows whenever the predator is rare, and the predator whenever the prey is common.
    EXPECT_EQ(extinct({"x = x*(1 - x/1000 - y)", "w = x - w", "y = y*(w - 1)"}), 0);
    EXPECT_EQ(extinct({"x = x*(1 + 0.3*sin(t) - y/(1 + 0.1*x))", "y = y*(x/(1 + 0.1*x) - 1)"},
                      seasons_head),
              0);
    // 0 is no solution while there is an inflow.
    EXPECT_EQ(extinct({"x = max(0, sin(2*pi*t/20)) - sqrt(x)"}, "period = 20"), 0);
}

TEST(Safeguards, AFarBoundaryIsNoEscape) {
    // u = ln(1000/x) > 0 obeys u' = -r(t) u, so x stays below 1000.
    const Model model =
        model_from({"x = x*log(1000/x)*(sin(2*pi*t/365) - 0.1)"}, "[100, 900]", "period = 365");
    EXPECT_EQ(portrait_of(model, {}, 16, {.max_steps = 300'000}).count(Outcome::unbounded), 0);
}

TEST(Safeguards, MutualInhibitionKeepsItsOrderThroughTheSeasons) {
    // x - y keeps its sign, and the cycle on x = y is a saddle. The peak is by Runge-Kutta steps in
    // x + y and ln |x - y|.
    const Model model =
        model_from({"x = a/(1 + exp(4*y - 2)) - x", "y = a/(1 + exp(4*x - 2)) - y"}, "[0.1, 0.9]",
                   "period = 1000\n[definitions]\na = '1.5 - 1.3*sin(2*pi*t/1000)'");
    check_starts(model, {8}, [](Start x, const Attractor& reached) {
        EXPECT_NEAR(reached.max[x[0] > x[1] ? 0 : 1], 2.465, 2e-3);
    });
}

TEST(Safeguards, AFaintInflowDoesNotLetAShareOut) {
    // x' < 0 at x = 1. The seasons keep the logit of x within 60 of its least value, near ln m.
    for (const std::string m : {"1e-9", "1e-14", "10^-20"}) {
        const Model model = model_from({"x = x*(1 - x)*(30*sin(t) - 0.5) + " + m + "*(1 - 2*x)"},
                                       "[0.1, 0.9]", seasons_head);
        EXPECT_LE(sole_cycle(portrait_of(model, {}, 8), 2 * M_PI).max[0], 1 + 1e-8) << m;
    }
    // Mutation turns the attracting heteroclinic cycle of the simplex into a cycle just inside it.
    const Model game = model_from(
        {"x = x*(z - 2*y - mean) + 1e-12*(1 - 3*x)", "y = y*(x - 2*z - mean) + 1e-12*(1 - 3*y)"},
        "[0.1, 0.4]", "definitions = { z = '1 - x - y', mean = '-(x*y + y*z + z*x)' }");
    const Attractor cycle = sole(portrait_of(game, {}, 8), Outcome::limit_cycle, Motion::periodic);
    EXPECT_NEAR(cycle.mean[0], 1.0 / 3, 1e-5);  // by symmetry
}

TEST(Safeguards, HeteroclinicCyclesOverAConservedTotalAreOneFamily) {
    const Model model = model_from(
        {"x = x*((z - 2*y)/n - mean)", "y = y*((x - 2*z)/n - mean)", "z = z*((y - 2*x)/n - mean)"},
        "[0.1, 1]", "definitions = { n = 'x + y + z', mean = '-(x*y + y*z + z*x)/n^2' }");
    sole(portrait_of(model, {}, 6), Outcome::extinction, Motion::heteroclinic);
}

TEST(Safeguards, TwinCyclesAreTwo) {
    // (p, q) locks to (u, v) or to its opposite, with the same period, extents and means.
    const Model model = model_from({"u = u*(1 - u^2 - v^2) - v", "v = v*(1 - u^2 - v^2) + u",
                                    "p = p*(1 - p^2 - q^2) - q + 0.2*(p*(u^2 - v^2) + 2*q*u*v)",
                                    "q = q*(1 - p^2 - q^2) + p + 0.2*(2*p*u*v - q*(u^2 - v^2))"},
                                   uniform_box(-1, 1), R"(signed = ["u", "v", "p", "q"])");
    const Portrait portrait = portrait_of(model, {}, 32);
    EXPECT_EQ(portrait.attractors.size(), 2);
    EXPECT_EQ(portrait.count(Outcome::limit_cycle), 32);
}

TEST(Safeguards, ClosedOrbitsInTwoWellsAreThreeFamilies) {
    const Model model =
        model_from({"x = y", "y = x - x^3"}, uniform_box(-1.2, 1.2), R"(signed = ["x", "y"])");
    const auto in_own_family = [](Start x, const Attractor& reached) {
        const bool in_well = x[1] * x[1] - x[0] * x[0] + std::pow(x[0], 4) / 2 < 0;
        EXPECT_EQ(reached.min[0] > 0, in_well && x[0] > 0);
        EXPECT_EQ(reached.max[0] < 0, in_well && x[0] < 0);
    };
    EXPECT_EQ(check_starts(model, {24}, in_own_family).attractors.size(), 3);
}

TEST(Safeguards, AVastStartBoxSetsNoScale) {
    const Model model =
        model_from({"x = 2*tanh(x) - x"}, uniform_box(-1e9, 1e9), R"(signed = ["x"])");
    check_starts(model, {32}, [](Start x, const Attractor& reached) {
        expect_at(reached, {std::copysign(1.915008, x[0])}, 1e-6);
    });
}

}  // namespace
}  // namespace omegamap
