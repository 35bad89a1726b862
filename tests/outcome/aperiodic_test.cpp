#include "outcome/portraits.hpp"

namespace omegamap {
namespace {

const std::string lorenz_signs = R"(signed = ["x", "y", "z"])";

std::vector<std::string> lorenz(const std::string& rho) {
    return {"x = 10*(y - x)", "y = x*(" + rho + " - z) - y", "z = x*y - 8*z/3"};
}

TEST(Aperiodic, FourCompetitorsAreChaotic) {
    // Vano et al., Nonlinearity 19 (2006) 2391, give the exponent as 0.0203.
    const Model model = model_from(
        {"a = a*(1 - a - 1.09*b - 1.52*c)", "b = 0.72*b*(1 - b - 0.44*c - 1.36*d)",
         "c = 1.53*c*(1 - 2.33*a - c - 0.47*d)", "d = 1.27*d*(1 - 1.21*a - 0.51*b - 0.35*c - d)"});
    EXPECT_NEAR(sole(portrait_of(model), Outcome::persistence, Motion::chaotic).exponent, 0.0203,
                5e-4);
}

TEST(Aperiodic, MayLeonardCycleIsExtinction) {
    const Model model =
        model_from({"x = x*(1 - x - 0.8*y - 1.4*z)", "y = y*(1 - y - 0.8*z - 1.4*x)",
                    "z = z*(1 - z - 0.8*x - 1.4*y)"});
    EXPECT_EQ(sole(portrait_of(model, {}, 24), Outcome::extinction, Motion::heteroclinic).survivors,
              0);
}

TEST(Aperiodic, ADeepSpiralOnItsWayToACycleIsNotHeteroclinic) {
    // The predator can invade (4, 0), so this system is permanent. Its dips deepen by a steady
    // factor for many turns before the prey's carrying capacity bounds them.
    const Model model = model_from(
        {"x = x*(1 - x/4) - y*(1 - exp(-x))", "y = y*(70*(1 - exp(-x)) - 0.008)"}, "[0.01, 0.2]");
    for (const bool second_opinion : {false, true}) {
        EXPECT_EQ(portrait_of(model, {}, 8, {.shortcuts = false, .second_opinion = second_opinion})
                      .count(Outcome::extinction),
                  0);
    }
}

TEST(Aperiodic, TwoChaoticAttractorsAreToldApart) {
    // w settles at 1 or -1 by its sign, beside the same chaos.
    auto equations = lorenz("28");
    equations.emplace_back("w = w - w^3/100");
    const Portrait portrait = portrait_of(
        model_from(equations, uniform_box(-20, 20), R"(signed = ["x", "y", "z", "w"])"));
    ASSERT_EQ(portrait.attractors.size(), 2);
    EXPECT_EQ(portrait.count(Outcome::persistence), few_starts);
    for (const Attractor& attractor : portrait.attractors) {
        EXPECT_EQ(attractor.motion, Motion::chaotic);
        EXPECT_NEAR(attractor.mean[3], std::copysign(10, attractor.start[3]), 1e-3);
    }
}

TEST(Aperiodic, ALongChaoticTransientEndsInExtinction) {
    // Below rho = 24.06 Lorenz chaos is a transient, here of about a thousand turns. The population
    // grows while z varies and dies at the steady states, where z = rho - 1.
    auto equations = lorenz("23");
    equations.emplace_back("p = p*(0.1*(z - 22)^2 - 0.5 - p)");
    const Portrait portrait =
        portrait_of(model_from(equations, uniform_box(0.1, 20), lorenz_signs), {}, 32);
    EXPECT_EQ(portrait.count(Outcome::extinction), 32);
}

TEST(Aperiodic, InvasionOfAChaoticAttractorDecides) {
    // On the Lorenz attractor z averages about 23.55.
    for (const auto& [loss, outcome] :
         {std::pair{"24", Outcome::extinction}, {"23", Outcome::persistence}}) {
        auto equations = lorenz("28");
        equations.push_back("p = p*(0.05*(z - " + std::string(loss) + ") - p)");
        sole(portrait_of(model_from(equations, uniform_box(0.1, 20), lorenz_signs), {}, 16),
             outcome, Motion::chaotic);
    }
}

const std::string two_planes = R"(signed = ["x", "y", "u", "v"])";

TEST(Aperiodic, TwoIncommensurateCyclesMakeOneTorus) {
    const Model model =
        model_from({"x = x*(1 - x^2 - y^2) - y", "y = y*(1 - x^2 - y^2) + x",
                    "u = u*(1 - u^2 - v^2) - sqrt(2)*v", "v = v*(1 - u^2 - v^2) + sqrt(2)*u"},
                   uniform_box(-1, 1), two_planes);
    sole(portrait_of(model), Outcome::persistence, Motion::quasi_periodic);
}

TEST(Aperiodic, ConservativeToriAreOneFamily) {
    const Model model = model_from({"x = -y", "y = x", "u = -sqrt(2)*v", "v = sqrt(2)*u"},
                                   uniform_box(0.5, 1), two_planes);
    sole(portrait_of(model, {}, 16), Outcome::persistence, Motion::neutral);
}

TEST(Aperiodic, ASlowSpiralIsNoTorus) {
    const Model model =
        model_from({"x = -1e-4*x - sqrt(2)*y", "y = sqrt(2)*x - 1e-4*y + cos(t)"},
                   uniform_box(-1, 1), "period = \"2*pi\"\nsigned = [\"x\", \"y\"]");
    EXPECT_NEAR(sole_cycle(portrait_of(model, {}, 16), 2 * M_PI).exponent, -1e-4, 1e-7);
}

}  // namespace
}  // namespace omegamap
