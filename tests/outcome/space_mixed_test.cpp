// In a habitat so small that it is well mixed, the answers are those of the equations without
// space.
#include <numbers>

#include "outcome/portraits.hpp"

namespace omegamap {
namespace {

using std::numbers::pi;

/// A model without space on a short no-flux interval, where every start soon becomes uniform.
Model well_mixed(const Model& model) {
    std::string text = model.text + "\n[space]\nsize = [0.01]\ncells = [2]\n";
    for (const Variable& variable : model.variables)
        text += "diffusion." + variable.name + " = 1\n";
    return parse_model(text);
}

Portrait mixed_portrait(const Model& model, const std::vector<double>& values = {},
                        std::size_t starts = 8, const Numerics& numerics = {}) {
    return portrait_of(well_mixed(model), values, starts, numerics);
}

TEST(SpaceMixed, ADipBelowTheRangeOfADoubleIsNoExtinction) {
    const Attractor cycle =
        sole_cycle(mixed_portrait(load_model("cantrell-cosner"), {50, 50, 0.001, 0.01, 50}, 8),
                   7327.9907, 1e-4);
    EXPECT_NEAR(cycle.log10_min[0], -2922.21, 0.5);
}

TEST(SpaceMixed, TellsAWeakFocusFromASmallCycle) {
    const Model model = load_model("cantrell-cosner");
    sole_cycle(mixed_portrait(model, {4, 4, 1.0, 0.3, 3}, 8),
               portrait_of(model, {4, 4, 1.0, 0.3, 3}).attractors.at(0).period, 1e-4);
    sole(mixed_portrait(model, {4, 4, 1.03, 0.3, 3}, 8), Outcome::equilibrium, Motion::steady);
}

TEST(SpaceMixed, SeesACycleRoundAStableEquilibrium) {
    const Portrait portrait =
        mixed_portrait(load_model("khellaf-hamri"), {2, 0.325, 1, 0.01, 0.05, 0.01}, 64);
    EXPECT_EQ(portrait.count(Outcome::undecided), 0);
    EXPECT_NEAR(with_outcome(portrait, Outcome::limit_cycle).period, 20.980666, 1e-3);
}

TEST(SpaceMixed, AnAlleeThresholdDividesTheStartsHoweverLowItIs) {
    const Model plain = model_from({"x = x*(1 - x)*(x - 1e-4)/(x + 1e-4)"}, "[1e-6, 10]");
    const Portrait wanted = portrait_of(plain), found = mixed_portrait(plain, {}, few_starts);
    ASSERT_EQ(found.attractors.size(), 2);
    for (std::size_t k = 0; k < few_starts; k += 4) {
        EXPECT_EQ(found.attractors.at(found.fates[k]).outcome,
                  wanted.attractors.at(wanted.fates[k]).outcome);
    }
}

TEST(SpaceMixed, ASpeciesDiesOnACycleAtItsMeanRate) {
    const Model model =
        model_from({"u = u*(1 - u) - 4*u*v/(1 + 4*u + 0.1*v)",
                    "v = 3*u*v/(1 + 4*u + 0.1*v) - 0.3*v - v*w", "w = w*(v - 0.5)"});
    const Attractor cycle = sole(mixed_portrait(model), Outcome::extinction, Motion::periodic);
    EXPECT_EQ(cycle.survivors, 3);
    EXPECT_NEAR(cycle.period, 23.497396, 1e-3);
    EXPECT_NEAR(cycle.exponent, portrait_of(model).attractors.at(0).exponent, 1e-3);
}

Model seasonal_pair() {
    return model_from({"x = x*(1 + eps*sin(Omega*t) - x - 2*y/(alpha + x + 0.01*y))",
                       "y = y*(2*x/(alpha + x + 0.01*y) - 1 - 0.01*y)"},
                      "[0.01, 1]",
                      "period = '2*pi/Omega'\nparameters = { alpha = 1, eps = 0, Omega = 1 }");
}

TEST(SpaceMixed, ForcingGivesCycles) {
    const Model model = seasonal_pair();
    EXPECT_NEAR(sole_cycle(mixed_portrait(model, {0.3, 0.2, 0.5}), 4 * pi).exponent, -0.11505,
                1e-4);
    EXPECT_NEAR(sole_cycle(mixed_portrait(model, {0.3, 0.3, 1}), 4 * pi).exponent, -0.08795, 1e-4);
    EXPECT_EQ(
        sole(mixed_portrait(model, {3, 0.5, 1}), Outcome::extinction, Motion::periodic).survivors,
        1);
}

TEST(SpaceMixed, AShortPulseIsNeverSteppedOver) {
    // The mean growth rate is 1 - 2 / sqrt(pi) with the pulse, and 1 without.
    const Model model = model_from({"x = x*(1 - x - 400*exp(-2e4*(1 - cos(t - 1))))"}, "[0.01, 1]",
                                   "period = \"2*pi\"");
    EXPECT_EQ(mixed_portrait(model, {}).regime(), Regime::extinction);
}

TEST(SpaceMixed, WithoutSeasonsACycleIsNoTorus) {
    const Model model = seasonal_pair();
    sole_cycle(mixed_portrait(model, {0.3, 0, 1}),
               portrait_of(model, {0.3, 0, 1}).attractors.at(0).period, 1e-4);
}

TEST(SpaceMixed, ForcingGivesChaos) {
    const Portrait portrait =
        mixed_portrait(seasonal_pair(), {0.2, 0.7, 1}, 4, {.max_steps = 400'000});
    EXPECT_NEAR(sole(portrait, Outcome::persistence, Motion::chaotic).exponent, 0.075, 0.03);
}

TEST(Aperiodic, ForcingGivesATorusInSpace) {
    sole(mixed_portrait(seasonal_pair(), {0.3, 0.2, 2}), Outcome::persistence,
         Motion::quasi_periodic);
}

TEST(Aperiodic, ATorusInSpaceThatRepelsIsNoAttractor) {
    // Every start is beside the torus at w = 1, and leaves it for w = 2 at the rate e.
    const Model model = parse_model(R"toml(
        period = "2*pi"
        signed = ["x", "y", "w"]
        parameters.e = 0
        [equations]
        x = "x - 1.618*y - x*(x^2 + y^2) + 0.2*sin(t)"
        y = "y + 1.618*x - y*(x^2 + y^2)"
        w = "e*(w - 1)*(2 - w)"
        [starts]
        x = [0.1, 1]
        y = [0.1, 1]
        w = [1.000000001, 1.000000002]
        )toml");
    const Numerics brief{.max_steps = 160'000};
    EXPECT_EQ(mixed_portrait(model, {2e-4}, 8, brief).count(Outcome::undecided), 8);
    sole(mixed_portrait(model, {-0.1}, 8, brief), Outcome::persistence, Motion::quasi_periodic);
}

TEST(Aperiodic, ALongChaoticTransientInSpaceIsNoAttractor) {
    // The Lorenz attractor is born at r = 24.06. Below, almost every orbit comes to rest.
    const Portrait portrait =
        mixed_portrait(model_from({"x = 10*(y - x)", "y = x*(23.5 - z) - y", "z = x*y - 8/3*z"},
                                  uniform_box(-30, 30), "signed = ['x', 'y', 'z']"));
    EXPECT_EQ(portrait.count(Outcome::persistence), 0);
    EXPECT_GT(portrait.count(Outcome::equilibrium), 0);
}

TEST(SpaceMixed, AttractorsCloseTogetherAreToldApart) {
    const auto expect_two = [](const Model& model, double low, double high) {
        const Portrait portrait = mixed_portrait(model, {}, 16);
        ASSERT_EQ(portrait.attractors.size(), 2);
        const auto [a, b] =
            std::minmax(portrait.attractors[0].mean[0], portrait.attractors[1].mean[0]);
        EXPECT_NEAR(a, low, (high - low) / 100);
        EXPECT_NEAR(b, high, (high - low) / 100);
    };
    expect_two(model_from({"x = -1e4*x*(x - 1)*(x - 1.005)*(x - 1.01)"}, "[0.9, 1.1]"), 1, 1.01);
    const std::string wide = uniform_box(-1000, 1000);
    expect_two(model_from({"z = z - z^3"}, wide, "signed = ['z']"), -1, 1);
    expect_two(model_from({"z = z - z^3 + 0.1*sin(t)"}, wide, "signed = ['z']\nperiod = '2*pi'"),
               -1, 1);
}

TEST(SpaceMixed, ADeclineToALowDensityIsNoExtinction) {
    // The rate per head is -0.1 at 0 and at high densities, and positive between 1e-7 and 1e-5.
    const Model model = model_from({"x = x*(-0.1 + 1e6*x/(1 + 1e12*x^2) + 0.1*sin(t))"},
                                   "[0.01, 1]", "period = '2*pi'");
    EXPECT_NEAR(sole_cycle(mixed_portrait(model, {}, 16), 2 * pi).mean[0], 1e-5, 1e-6);
}

TEST(SpaceMixed, PowersAndRatiosOfPopulationsCanDieOut) {
    const Model theta =
        model_from({"u = u*(1 - u^0.5)"}, "[0.01, 1]",
                   "[space]\nsize = [3]\ncells = [30]\ndiffusion.u = 1\nboundary.u = 1");
    EXPECT_NEAR(sole(portrait_of(theta, {}, 8), Outcome::extinction, Motion::steady).exponent,
                1 - pi * pi / 9, 2e-3);
    const Model ratio =
        model_from({"u = u*(1 + sin(t)/2 - u) - 0.5*u*v/(u + v)", "v = 0.4*u*v/(u + v) - 0.5*v"},
                   "[0.01, 1]", "period = '2*pi'");
    EXPECT_NEAR(sole(mixed_portrait(ratio), Outcome::extinction, Motion::periodic).exponent, -0.1,
                1e-4);
}

TEST(SpaceMixed, ClosedOrbitsAreOneNeutralFamily) {
    sole(mixed_portrait(model_from({"r = 0.7*r - 0.4*r*w", "w = -1.2*w + 0.3*r*w"}, "[1, 6]"), {},
                        8),
         Outcome::persistence, Motion::neutral);
}

TEST(Aperiodic, MayAndLeonardsCycleIsHeteroclinicInSpace) {
    const Model model =
        model_from({"x = x*(1 - x - 0.8*y - 1.4*z)", "y = y*(1 - y - 0.8*z - 1.4*x)",
                    "z = z*(1 - z - 0.8*x - 1.4*y)"});
    const Attractor cycle = sole(mixed_portrait(model), Outcome::extinction, Motion::heteroclinic);
    for (const double peak : cycle.max) EXPECT_NEAR(peak, 1, 1e-3);
}

TEST(SpaceMixed, StagesDieOutOnACycle) {
    // Adults give birth at a rate that averages 1.5, and would need 2 without the seasons.
    const Model model =
        model_from({"u = u*(1 + sin(t)/2 - u)", "J = 1.5*u*A - 2*J", "A = J - A - A^2"},
                   "[0.01, 1]", "period = '2*pi'");
    const Attractor cycle = sole(mixed_portrait(model), Outcome::extinction, Motion::periodic);
    EXPECT_EQ(cycle.survivors, 1);
    EXPECT_NEAR(cycle.exponent, portrait_of(model).attractors.at(0).exponent, 1e-3);
}

TEST(SpaceMixed, ABlowUpIsUnbounded) {
    const Portrait portrait = mixed_portrait(model_from({"x = x*(x - 1)"}, "[0.1, 10]"));
    EXPECT_GT(portrait.count(Outcome::unbounded), 0);
    EXPECT_GT(portrait.count(Outcome::extinction), 0);
    EXPECT_EQ(portrait.count(Outcome::undecided), 0);
}

}  // namespace
}  // namespace omegamap
