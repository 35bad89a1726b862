// Models with diffusion on which a shortcut, a long step or rounding would give a false label.
#include <numbers>

#include "outcome/portraits.hpp"
#include "outcome/space/system.hpp"

namespace omegamap {
namespace {

const std::string yearly = "period = '2*pi'\n";
const std::string planar = "signed = ['u', 'v']\n";

/// Without flux. By the comparison principle, and because the default is so small that it is well
/// mixed, the fates are those of the equations without space.
Model in_habitat(const Model& model, const std::string& grid = "size = [0.01]\ncells = [2]\n") {
    std::string text = model.text + "\n[space]\n" + grid;
    for (const Variable& variable : model.variables)
        text += "diffusion." + variable.name + " = 1\n";
    return parse_model(text);
}

Portrait fates_of(const std::vector<std::string>& equations, const std::string& box,
                  const std::string& head = "", std::size_t starts = 8) {
    return portrait_of(in_habitat(model_from(equations, box, head)), {}, starts,
                       {.max_steps = 200'000});
}

/// r' = r g(r^2), turning at the rate 1.
std::vector<std::string> rotating(const std::string& g) {
    return {"u = u*(" + g + ") - v", "v = v*(" + g + ") + u"};
}

/// The steady state near a uniform `guess`, and that state's neighbourhood.
SpaceLimit fitted_near(const Model& model, const std::vector<double>& guess) {
    const Numerics numerics;
    Meter meter;
    DiffusionSystem system(model, Equations(model), numerics, meter);
    system.bind({}, {}, {std::vector<double>(guess.size(), 1)});
    std::vector<double> values;
    for (const double value : guess) values.insert(values.end(), system.cells(), value);
    SteadyState steady = system.steady_state_near(system.state_of(values)).value_or(SteadyState{});
    steady.face.gone = 0;
    SpaceLimit limit = steady_limit(system, steady);
    fit_neighbourhood(system, limit);
    return limit;
}

TEST(SpaceRegions, AProvedBoxEndsShortOfTheNextSteadyState) {
    // A dent 1e-5 wide makes two more steady states at 0.995.
    const Model dented = in_habitat(model_from({"x = 1 - x - 0.02*exp(-((x - 0.995)/1e-5)^2)"}));
    const SpaceLimit steady = fitted_near(dented, {1.0});
    ASSERT_EQ(steady.proved.size(), 2);
    EXPECT_LT(steady.proved[0], 0.005);
    EXPECT_GT(steady.proved[0], 0.001);
}

TEST(SpaceRegions, ExtinctionBehindALethalEdgeIsProvedButAFocusIsNot) {
    const std::string patch = "size = [3]\ncells = [20]\nboundary.x = 1\n";
    const Model doomed = in_habitat(model_from({"x = x*(1 - x)"}), patch);
    EXPECT_EQ(fitted_near(doomed, {0.0}).proved.size(), 20);
    const Model focus = in_habitat(model_from(rotating("-0.1"), "[1, 2]", planar));
    const SpaceLimit steady = fitted_near(focus, {0.0, 0.0});
    EXPECT_EQ(steady.stability(), Stability::attracts);
    EXPECT_TRUE(steady.proved.empty());
}

TEST(SpaceRegions, AFocusDoesNotSwallowASmallCycleRoundIt) {
    // The growth is positive where |r^2 - 1e-5| < 2e-6 sqrt(ln 2).
    const Portrait portrait =
        fates_of(rotating("-0.1 + 0.2*exp(-((u^2 + v^2 - 1e-5)/2e-6)^2)"), "[1, 2]", planar);
    EXPECT_NEAR(sole_cycle(portrait, 2 * std::numbers::pi, 1e-4).max[0],
                std::sqrt(1e-5 + 2e-6 * std::sqrt(std::numbers::ln2)), 1e-6);
}

TEST(SpaceRegions, ExtinctionDoesNotSwallowARefugeAtAnyDepth) {
    const Portrait portrait =
        fates_of({"x = x*(-1 + 0.1*sin(t) + 2*exp(-(2*log(x/1e-30))^2))"}, "[0.6, 2]", yearly);
    EXPECT_NEAR(std::log(sole_cycle(portrait, 2 * std::numbers::pi).mean[0] / 1e-30),
                std::sqrt(std::numbers::ln2) / 2, 0.01);
}

TEST(SpaceRegions, AnAuditFindsACycleInsideTheNeighbourhoodOfAnother) {
    // Starts above 1.004 stop at the dent, and those below it tend to 1. The dent is too narrow for
    // any sample, and the decay so slow that a start returns several times before it gets there.
    const Model model = in_habitat(
        model_from({"x = 0.05*(1 - x + 0.008*exp(-((x - 1.004)/2e-5)^2))", "y = 1 + sin(t)/2 - y"},
                   "[0.98, 1.02]", yearly));
    const auto classifier = make_classifier(model, {});
    const Portrait portrait = classifier->classify({}, {48}).value_or(Portrait{});
    ASSERT_EQ(portrait.count(Outcome::undecided), 0);
    for (std::size_t k = 0; k < portrait.fates.size(); ++k) {
        const Trace start = classifier->trajectory({}, {.first = k}, 0, 1);
        const bool is_above = (start.states[0] + start.states[1]) / 2 > 1.004;
        EXPECT_NEAR(portrait.attractors[portrait.fates[k]].mean[0], is_above ? 1.004 : 1, 1e-4)
            << k;
    }
}

TEST(SpaceSteps, NoStartPassesThroughASemiStableState) {
    for (const char* equation :
         {"x = x*(x*(1 - x) - 1/4)", "x = x*(x*(0.7 - x) - 0.1225)", "x = -x*(x - 0.5)^4"}) {
        const Portrait portrait = fates_of({equation}, "[0.6, 2]", "", 16);
        EXPECT_EQ(portrait.count(Outcome::undecided), 16) << equation;
    }
    expect_at(sole(fates_of({"x = -x*(x - 1)*(x - 1.0001)"}, "[1.1, 2]"), Outcome::equilibrium,
                   Motion::steady),
              {1.0001});
}

TEST(SpaceSteps, ASemiStableCycleIsNeitherPassedNorCalledAnAttractor) {
    for (const char* g : {"-(u^2 + v^2 - 1)^2", "-30*(u^2 + v^2 - 1)^2"}) {
        EXPECT_EQ(fates_of(rotating(g), "[1, 2]", planar).count(Outcome::undecided), 8) << g;
    }
}

TEST(SpaceSteps, NoStartJumpsOverANarrowPeak) {
    expect_at(sole(fates_of({"x = x*(-1 + 2/(1 + ((x - 0.5)/1e-4)^2))"}, "[0.6, 2]"),
                   Outcome::equilibrium, Motion::steady),
              {0.5001});
    // These slide along a jump.
    EXPECT_EQ(
        fates_of({"x = x*(-1 + 2*(x > 0.5)*(x < 0.501))"}, "[0.6, 2]").count(Outcome::extinction),
        0);
}

TEST(SpaceSteps, NorOverOneThatIsLowBesideTheOtherTerms) {
    // z = x - y starts above 1 and obeys z' = peak - z, which is 0 at z = 0.026137.
    const Portrait portrait = portrait_of(
        in_habitat(parse_model("signed = ['x', 'y']\n[equations]\n"
                               "x = '0.06*exp(-((x - y - 0.026)/1.5e-4)^2) - (x - y) - 0.3*y'\n"
                               "y = '-0.3*y'\n[starts]\nx = [6, 10]\ny = [1, 5]\n")),
        {}, 16);
    for (const Attractor& found : portrait.attractors) EXPECT_NEAR(found.mean[0], 0.026137, 1e-5);
}

TEST(SpaceSteps, GrowthThatIsTheGridsErrorIsNoEscape) {
    // Between lethal ends u' = u'' + u grows at the rate 1 - (pi/L)^2, and faster on any grid.
    const auto escapes = [](const std::string& length) {
        const std::string patch = "size = [" + length + "]\ncells = [20]\nboundary.x = 1\n";
        return portrait_of(in_habitat(model_from({"x = x"}), patch), {}, 4)
            .count(Outcome::unbounded);
    };
    EXPECT_EQ(escapes("3.14"), 0);
    EXPECT_EQ(escapes("3.1415"), 0);
    EXPECT_EQ(escapes("3.2"), 4);
}

TEST(SpaceSteps, ASlowVariableHidesNoTuringMode) {
    // By the dispersion relation the uniform state has a mode that grows at 5.7e-4, and that
    // decays on these cells. z only records u.
    const Model model = parse_model(
        "[equations]\nu = '0.1 - u + u^2*v'\nv = '0.9 - u^2*v'\nz = '0.0005*(u - z)'\n"
        "[starts]\nu = [0.5, 1.5]\nv = [0.5, 1.5]\nz = [0.5, 1.5]\n"
        "[space]\nsize = [17.8]\ncells = [32]\ndiffusion = { u = 1, v = 8.8, z = 1 }\n");
    for (const Attractor& found : portrait_of(model, {}, 4).attractors)
        EXPECT_GT(found.max[0] - found.min[0], 1e-3);
}

TEST(SpaceSteps, ABoomThatEndsIsNoEscape) {
    const auto survivors = [](const std::vector<std::string>& equations,
                              const std::string& head = "") {
        const Portrait portrait =
            portrait_of(in_habitat(model_from(equations, "[3, 4]", head)), {}, 4);
        return sole(portrait, Outcome::extinction, Motion::steady).survivors;
    };
    EXPECT_EQ(survivors({"x = x*(z - 1)", "z = -1e-4*z"}), 0);
    EXPECT_EQ(survivors({"x = x*(1 - 2*(z < 0.01))", "z = -0.005*z"}), 0);
    EXPECT_EQ(survivors({"x = z*y - x", "y = x - y", "z = -0.002*z"}), 0);
    EXPECT_EQ(survivors({"x = x*(sin(t/1000) - 0.1)"}, "period = '2000*pi'"), 0);
    const Portrait crowded = fates_of({"x = x*(1 - x/1e100)"}, "[0.1, 1]");
    EXPECT_NEAR(sole(crowded, Outcome::equilibrium, Motion::steady).max[0], 1e100, 1e93);
}

TEST(SpaceSteps, ABoomThatAProfileEndsIsNoEscape) {
    const auto escapes = [](const std::vector<std::string>& equations, const std::string& box,
                            const std::string& space) {
        return portrait_of(model_from(equations, box, space), {}, 8, {.max_steps = 200'000})
            .count(Outcome::unbounded);
    };
    // y only diffuses, toward its mean. That is below 1.9, since the box ends at 2.
    EXPECT_EQ(escapes({"x = x*(y - 1.9)", "y = 0"}, uniform_box(0.1, 2),
                      "[space]\nsize = [3]\ncells = [12]\ndiffusion = { x = 0.01, y = 1e-3 }"),
              0);
    // A front with a threshold above 1/2 retreats, though these cells hold it. Start 1 has one.
    const Portrait pinned = portrait_of(
        model_from({"x = x*(2*u - 1)", "u = u*(1 - u)*(u - 0.55)"}, uniform_box(0.1, 1),
                   "[space]\nsize = [3]\ncells = [12]\ndiffusion = { x = 0.01, u = 3e-4 }"),
        {}, 2);
    EXPECT_EQ(pinned.fates.at(1), -1);
    // a leaves its tiny box for 1 or -1.
    const Model leaving = parse_model(
        "signed = ['a']\n[equations]\nx = 'x*(1 - 3*a^2)'\na = '0.01*(a - a^3)'\n"
        "[starts]\nx = [0.1, 1]\na = [1e-10, 1e-9]\n");
    EXPECT_EQ(sole(portrait_of(in_habitat(leaving), {}, 4), Outcome::extinction, Motion::steady)
                  .survivors,
              2);
}

TEST(Aperiodic, ASpeciesThatOnlyTheGridKeepsAliveSurvivesOnNoAttractor) {
    // Between lethal ends w grows at 9.96 - 10 when rare, and on these cells at about 0.04.
    const auto beside = [](std::vector<std::string> equations) {
        std::string space = "[space]\nsize = ['pi']\ncells = [10]\nboundary.w = 1\n";
        equations.emplace_back("w = w*(9.96 - w)");
        for (const std::string& equation : equations)
            space += "diffusion." + equation.substr(0, 1) + " = 10\n";
        return portrait_of(model_from(equations, "[0.3, 1]", space), {}, 4, {.max_steps = 400'000});
    };
    const std::vector<std::vector<std::string>> others{
        {"x = x*(1 - y)", "y = y*(x - 1)"},
        {"x = x*(1 - x - 0.8*y - 1.4*z)", "y = y*(1 - y - 0.8*z - 1.4*x)",
         "z = z*(1 - z - 0.8*x - 1.4*y)"},
        {"x = 10*x*(1 - x) - 50*x*y/(1 + 3*x)", "y = 50*x*y/(1 + 3*x) - y*z/(1 + 2*y) - 4*y",
         "z = y*z/(1 + 2*y) - 0.1*z"}};
    for (const auto& equations : others) {
        const Portrait portrait = beside(equations);
        EXPECT_EQ(portrait.reasons[static_cast<std::size_t>(Reason::degenerate)], 4)
            << equations[0];
    }
}

TEST(SpaceSteps, AWeaklyDampedSpiralIsNoNeutralFamily) {
    // The radius falls by about 1e-6 of itself in a turn.
    const Portrait portrait = fates_of(rotating("-2e-7"), "[1, 2]", planar, 2);
    EXPECT_EQ(portrait.count(Outcome::persistence), 0);
}

TEST(SpaceSteps, AnEscapeIsUnbounded) {
    const auto escapes = [](const std::vector<std::string>& equations,
                            const std::string& head = "") {
        return fates_of(equations, "[0.1, 1]", head).count(Outcome::unbounded) == 8;
    };
    EXPECT_TRUE(escapes({"x = x*(1 + z)", "z = -0.005*z"}));
    EXPECT_TRUE(escapes({"x = 3*y - x", "y = x - y"}));
    EXPECT_TRUE(escapes({"x = x*(1 - y/(1 + x))", "y = y*(x/(1 + x) - 0.5)"}));
    EXPECT_TRUE(escapes(rotating("0.3"), planar));
    EXPECT_TRUE(escapes({"x = x*(0.5 + 2*sin(t))"}, yearly));
    EXPECT_TRUE(escapes({"x = x^2*(1 + sin(t)/2)"}, yearly));
}

TEST(SpaceSteps, TheFaintestInflowIsAnInflow) {
    const Portrait faint = fates_of({"x = x*(1 - x)", "y = 1e-50*x - y"}, "[0.1, 1]");
    EXPECT_NEAR(sole(faint, Outcome::equilibrium, Motion::steady).max[1], 1e-50, 1e-56);
    EXPECT_EQ(
        fates_of({"x = x*(1 - x)", "y = exp(-1000*x) - y"}, "[0.1, 1]").count(Outcome::extinction),
        0);
}

TEST(SpaceBoundaries, SharesComeBackFromWithinRoundingOfOne) {
    // The logit of the total rises by more than 40, and then falls for good.
    const std::string wide = "size = [2]\ncells = [6]\n";
    const Model seasons = model_from({"x = x*(1 - x)*(22*sin(t) - 0.5)"}, "[0.1, 0.9]", yearly);
    sole(portrait_of(in_habitat(seasons, wide), {}, 8), Outcome::extinction, Motion::steady);
    const Model pair =
        model_from({"x = x*(1 - x - y)*(20*z - 1)", "y = y*(1 - x - y)*(20*z - 1)", "z = -0.02*z"},
                   "[0.2, 0.4]");
    const Attractor none =
        sole(portrait_of(in_habitat(pair, wide), {}, 8), Outcome::extinction, Motion::steady);
    EXPECT_EQ(none.survivors, 0);
    EXPECT_EQ(none.trace.states.size(), 3 * 6);
}

TEST(SpaceBoundaries, EqualCompetitorsKeepTheirOrder) {
    // x - y/3 keeps its sign while it dips below rounding, so x wins once competition is hard.
    const Model model =
        in_habitat(parse_model("[equations]\nx = 'x*(1 - x - (2 - z)*y/3)'\ny = 'y*(1 - y/3 - (2 - "
                               "z)*x)'\nz = '-0.001*z'\n"
                               "[starts]\nx = [0.6, 0.9]\ny = [0.3, 0.6]\nz = [1.8, 2]\n"),
                   "size = [5]\ncells = [8]\n");
    EXPECT_EQ(sole(portrait_of(model, {}, 4), Outcome::extinction, Motion::steady).survivors, 1);
}

TEST(SpaceBoundaries, ASessileSpeciesIsNotLostIfItCanGrowAtTheEdge) {
    // v grows wherever u < 0.02, as it is beside a lethal edge but in no cell.
    const Model model = parse_model(
        "[equations]\nu = 'u*(1 - u)'\nv = 'v*(1 - v - 2*u/(0.02 + u))'\n[starts]\nu = [0.01, "
        "1]\nv = [0.01, 1]\n[space]\nsize = [20]\n"
        "cells = [50]\ndiffusion = { u = 1, v = 0 }\nboundary = { u = 1, v = 0 }\n");
    EXPECT_EQ(portrait_of(model, {}, 4).count(Outcome::extinction), 0);
}

TEST(SpaceBoundaries, ASignedVariableKeepsItsSignThroughADeepDip) {
    const Portrait portrait =
        fates_of({"x = x*(1 - 5*z - x^2)", "z = -0.02*z"}, "[0.5, 0.9]", "signed = ['x']", 32);
    EXPECT_NEAR(sole(portrait, Outcome::extinction, Motion::steady).mean[0], 1, 1e-7);
}

TEST(SpaceBoundaries, AHeteroclinicCycleOnTheSimplexIsNoLimitCycle) {
    const std::string head = "definitions = { z = '1 - x - y', mean = '-(x*y + y*z + z*x)' }";
    const Portrait portrait =
        fates_of({"x = x*(z - 2*y - mean)", "y = y*(x - 2*z - mean)"}, "[0.1, 0.4]", head);
    sole(portrait, Outcome::extinction, Motion::heteroclinic);
}

TEST(SpaceMerging, TwoFamiliesOfClosedOrbitsAreNotOne) {
    // z tends to 2 or to 4, and the others go round as in Lotka and Volterra's model.
    const Model model = in_habitat(
        model_from({"r = r*(1 - w)", "w = w*(r - 1)", "z = -(z - 2)*(z - 3)*(z - 4)"}, "[2, 4]"));
    const auto classifier = make_classifier(model, {});
    const Portrait portrait = classifier->classify({}, {12}).value_or(Portrait{});
    ASSERT_EQ(portrait.count(Outcome::persistence), 12);
    for (std::size_t k = 0; k < portrait.fates.size(); ++k) {
        const Trace start = classifier->trajectory({}, {.first = k}, 0, 1);
        EXPECT_NEAR(portrait.attractors[portrait.fates[k]].mean[2],
                    start.states[4] + start.states[5] > 6 ? 4 : 2, 1e-4);
    }
}

TEST(Aperiodic, ChaosAndItsMirrorImageInSpaceAreTwoAttractors) {
    // Schnakenberg's half wave, either way round, beside Lorenz's equations, which diffusion keeps
    // uniform. All means over space are the same on both.
    const Model model = model_from({"u = 0.1 - u + u^2*v", "v = 0.9 - u^2*v", "x = y - x",
                                    "y = (x*(28 - z) - y)/10", "z = (x*y - 8/3*z)/10"},
                                   "[0.5, 2]",
                                   "signed = ['x', 'y', 'z']\n[space]\nsize = [6]\ncells = [10]\n"
                                   "diffusion = { u = 1, v = 40, x = 40, y = 40, z = 40 }");
    const Portrait portrait = portrait_of(model, {}, 8, {.max_steps = 500'000});
    ASSERT_EQ(portrait.attractors.size(), 2);
    const Trace &a = portrait.attractors[0].trace, &b = portrait.attractors[1].trace;
    EXPECT_EQ(portrait.attractors[0].motion, Motion::chaotic);
    EXPECT_GT(std::abs(a.states[0] - a.states[9]), 0.5);
    EXPECT_NEAR(a.states[0], b.states[9], 1e-4);
}

}  // namespace
}  // namespace omegamap
