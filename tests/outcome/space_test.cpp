#include <numbers>
#include <random>

#include "outcome/linear.hpp"
#include "outcome/portraits.hpp"
#include "outcome/space/linear.hpp"

namespace omegamap {
namespace {

constexpr double pi = std::numbers::pi;
constexpr std::size_t profile_starts = 16;

/// `more` is added to the model file.
Portrait patch_portrait(const std::vector<std::string>& settings, const std::string& more = "",
                        const Numerics& numerics = {}) {
    const Model model = parse_model("extends = 'cantrell-cosner-diffusion'\n" + more);
    return portrait_of(model, assign_parameters(model, settings), profile_starts, numerics);
}

/// A model without space on a short no-flux interval, where every start soon becomes uniform.
Model well_mixed(const Model& model) {
    std::string text = model.text + "\n[space]\nsize = [0.1]\ncells = [8]\n";
    for (const Variable& variable : model.variables)
        text += "diffusion." + variable.name + " = 1\n";
    return parse_model(text);
}

Portrait mixed_portrait(const Model& model, const std::vector<double>& values = {},
                        std::size_t starts = profile_starts) {
    return portrait_of(well_mixed(model), values, starts);
}

TEST(Space, BothDieBelowTheCriticalLength) {
    const Attractor none = sole(patch_portrait({"length=3"}), Outcome::extinction, Motion::steady);
    EXPECT_EQ(none.survivors, 0);
    EXPECT_NEAR(none.exponent, 1 - pi * pi / 9, 1e-4);
}

TEST(Space, ThePredatorDiesOrSettlesByItsEigenvalue) {
    const Attractor prey =
        sole(patch_portrait({"length=10", "E=3.5"}), Outcome::extinction, Motion::steady);
    EXPECT_EQ(prey.survivors, 1);
    EXPECT_NEAR(prey.exponent, -0.0255, 1e-4);
    EXPECT_NEAR(prey.max[0], 0.978, 1e-3);
    const Portrait portrait = patch_portrait({"length=10", "E=4"});
    EXPECT_NEAR(sole(portrait, Outcome::equilibrium, Motion::steady).max[1], 1.342, 1e-3);
    EXPECT_FALSE(portrait.coarse_grid);
}

TEST(Space, CyclesBehindLossyEdgesHaveTheirPeriods) {
    const Attractor cycle = sole_cycle(patch_portrait({}), 16.63366, 1e-4);
    EXPECT_LT(std::abs(cycle.period / 16.63366 - 1), cycle.error);
    EXPECT_EQ(cycle.trace.states.size(), cycle.trace.times.size() * 2 * 100);
    sole_cycle(patch_portrait({"beta=0.5", "gamma=0.5"}), 16.93176, 1e-4);
}

TEST(Space, ASecondOpinionHasTwiceTheCellsAndAQuarterOfTheError) {
    const std::vector<std::string> point{"length=10", "E=3.5"};
    const std::string cells = "space.cells = [20]";
    const Attractor first = patch_portrait(point, cells).attractors.at(0);
    const Attractor second =
        patch_portrait(point, cells, {.shortcuts = false, .second_opinion = true}).attractors.at(0);
    EXPECT_EQ(second.trace.states.size(), 2 * 40);
    // The limits are from Chebyshev collocation.
    EXPECT_NEAR((first.exponent + 0.0254956431) / (second.exponent + 0.0254956431), 4, 0.2);
    for (const Attractor& found : {first, second}) {
        EXPECT_LT(std::abs(found.max[0] / 0.97816219 - 1), found.error);
    }
}

TEST(Space, WhatOnlyTheGridDecidesIsUndecided) {
    // On 20 cells the prey lives from length 3.1384, and in truth from pi.
    const Portrait portrait = patch_portrait({"length=3.14"}, "space.cells = [20]");
    EXPECT_EQ(portrait.reasons[static_cast<std::size_t>(Reason::degenerate)], profile_starts);
    EXPECT_EQ(patch_portrait({"length=3.1"}, "space.cells = [20]").attractors.at(0).survivors, 0);
    EXPECT_EQ(patch_portrait({"length=3.2"}, "space.cells = [20]").attractors.at(0).survivors, 1);
}

TEST(Space, WarnsOfCellsWiderThanTheLayerAtTheEdge) {
    EXPECT_TRUE(patch_portrait({"length=10", "E=2", "d1=0.001"}).coarse_grid);
}

TEST(Space, ARectangleHasItsCriticalSize) {
    const std::string grid = "[space]\nsize = ['length', 4]\ncells = [16, 12]";
    const Attractor none =
        sole(patch_portrait({"length=4.8"}, grid), Outcome::extinction, Motion::steady);
    EXPECT_NEAR(none.exponent, 1 - pi * pi / 16 - pi * pi / 4.8 / 4.8, 0.006);
    EXPECT_EQ(patch_portrait({"length=5.4"}, grid).attractors.at(0).survivors, 1);
}

TEST(Space, ARectangleWithoutFluxCyclesAsTheEquationsWithoutSpaceDo) {
    const std::string grid = "[space]\nsize = [2, 1]\ncells = [6, 5]";
    sole_cycle(patch_portrait({"A=4", "B=4", "D=0.3", "E=3", "beta=0", "gamma=0"}, grid), 23.497396,
               1e-5);
}

TEST(Space, ConstantStartsWithoutFluxFollowTheEquationsWithoutSpace) {
    const Model plain = load_model("cantrell-cosner"),
                model = load_model("cantrell-cosner-diffusion");
    const std::vector<double> values{4, 4, 0.1, 0.3, 3, 1, 0.5, 0, 0, 20};
    for (const std::size_t start : {0, 4, 8}) {
        const Trace wanted = make_classifier(plain, {.tolerance = 1e-11})
                                 ->trajectory(std::span(values).first(5), {.first = start}, 40, 20);
        const Trace found = make_classifier(model, {.tolerance = 1e-12})
                                ->trajectory(values, {.first = start}, 40, 20);
        ASSERT_EQ(found.states.size(), 100 * wanted.states.size());
        for (std::size_t k = 0; k < found.states.size(); ++k) {
            ASSERT_NEAR(found.states[k] / wanted.states[k / 100], 1, 1e-6);
        }
    }
}

TEST(Space, StartsAreInTheBoxAndStayPositive) {
    const Model model = load_model("cantrell-cosner-diffusion");
    const auto classifier = make_classifier(model, {});
    for (std::size_t start = 0; start < 4; ++start) {
        const Trace trace =
            classifier->trajectory(default_parameters(model), {.first = start}, 1, 50);
        const auto [low, high] = std::ranges::minmax(std::span(trace.states).first(100));
        EXPECT_TRUE(low >= 1e-3 && high <= 2);
        EXPECT_EQ(high > 1.01 * low, start > 0);
        EXPECT_GT(std::ranges::min(trace.states), 0);
    }
}

TEST(Space, TheStepDoesNotShrinkWithTheCells) {
    const auto work_per_cell = [](int cells) {
        const std::string grid = "space.cells = [" + std::to_string(cells) + "]";
        return double(patch_portrait({"length=10", "E=4"}, grid).steps) / cells;
    };
    EXPECT_LT(work_per_cell(800), 1.5 * work_per_cell(100));
}

TEST(Space, ADipBelowTheRangeOfADoubleIsNoExtinction) {
    const Attractor cycle =
        sole_cycle(mixed_portrait(load_model("cantrell-cosner"), {50, 50, 0.001, 0.01, 50}, 8),
                   7327.9907, 1e-4);
    EXPECT_NEAR(cycle.log10_min[0], -2922.21, 0.5);
}

TEST(Space, TellsAWeakFocusFromASmallCycle) {
    const Model model = load_model("cantrell-cosner");
    sole_cycle(mixed_portrait(model, {4, 4, 1.0, 0.3, 3}, 8),
               portrait_of(model, {4, 4, 1.0, 0.3, 3}).attractors.at(0).period, 1e-4);
    sole(mixed_portrait(model, {4, 4, 1.03, 0.3, 3}, 8), Outcome::equilibrium, Motion::steady);
}

TEST(Space, SeesACycleRoundAStableEquilibrium) {
    const Portrait portrait =
        mixed_portrait(load_model("khellaf-hamri"), {2, 0.325, 1, 0.01, 0.05, 0.01}, 64);
    EXPECT_EQ(portrait.count(Outcome::undecided), 0);
    EXPECT_NEAR(with_outcome(portrait, Outcome::limit_cycle).period, 20.980666, 1e-3);
}

TEST(Space, APatternAndItsMirrorImageAreTwoAttractors) {
    // Schnakenberg's uniform state is stable without diffusion, and here unstable to one half wave.
    const Portrait portrait =
        portrait_of(model_from({"u = 0.1 - u + u^2*v", "v = 0.9 - u^2*v"}, "[0.5, 2]",
                               "[space]\nsize = [6]\ncells = [60]\ndiffusion = { u = 1, v = 40 }"),
                    {}, 32);
    ASSERT_EQ(portrait.attractors.size(), 2);
    EXPECT_EQ(portrait.count(Outcome::equilibrium), 32);
    const Attractor &a = portrait.attractors[0], &b = portrait.attractors[1];
    EXPECT_GT(a.max[0], 2 * a.min[0]);
    for (std::size_t k = 0; k < 60; ++k)
        EXPECT_NEAR(a.trace.states[k], b.trace.states[59 - k], 1e-7);
}

TEST(Space, AnAlleeThresholdDividesTheStartsHoweverLowItIs) {
    const Model plain = model_from({"x = x*(1 - x)*(x - 1e-4)/(x + 1e-4)"}, "[1e-6, 10]");
    const Portrait wanted = portrait_of(plain), found = mixed_portrait(plain, {}, few_starts);
    ASSERT_EQ(found.attractors.size(), 2);
    for (std::size_t k = 0; k < few_starts; k += 4) {
        EXPECT_EQ(found.attractors.at(found.fates[k]).outcome,
                  wanted.attractors.at(wanted.fates[k]).outcome);
    }
}

TEST(Space, StagesLiveAndDieTogether) {
    // Only adults move, and they persist if b / 2 - 1 > (pi / 5)^2, that is b > 2.79.
    const Model model = model_from({"J = b*A - 2*J", "A = J - A - A^2"}, "[0.01, 1]",
                                   "parameters.b = 1\n[space]\nsize = [5]\ncells = [30]\n"
                                   "diffusion = { J = 0, A = 1 }\nboundary.A = 1");
    EXPECT_EQ(sole(portrait_of(model, {2.7}, 8), Outcome::extinction, Motion::steady).survivors, 0);
    sole(portrait_of(model, {2.9}, 8), Outcome::equilibrium, Motion::steady);
}

TEST(Space, ASpeciesDiesOnACycleAtItsMeanRate) {
    const Model model =
        model_from({"u = u*(1 - u) - 4*u*v/(1 + 4*u + 0.1*v)",
                    "v = 3*u*v/(1 + 4*u + 0.1*v) - 0.3*v - v*w", "w = w*(v - 0.5)"});
    const Attractor cycle = sole(mixed_portrait(model), Outcome::extinction, Motion::periodic);
    EXPECT_EQ(cycle.survivors, 3);
    EXPECT_NEAR(cycle.period, 23.497396, 1e-3);
    EXPECT_NEAR(cycle.exponent, portrait_of(model).attractors.at(0).exponent, 1e-3);
}

TEST(Space, ForcingGivesCyclesToriAndChaos) {
    const Model model = model_from(
        {"x = x*(1 + eps*sin(Omega*t) - x - 2*y/(alpha + x + 0.01*y))",
         "y = y*(2*x/(alpha + x + 0.01*y) - 1 - 0.01*y)"},
        "[0.01, 1]", "period = '2*pi/Omega'\nparameters = { alpha = 1, eps = 0, Omega = 1 }");
    EXPECT_NEAR(sole_cycle(mixed_portrait(model, {0.3, 0.2, 0.5}), 4 * pi).exponent, -0.11505,
                1e-4);
    EXPECT_NEAR(sole_cycle(mixed_portrait(model, {0.3, 0.3, 1}), 4 * pi).exponent, -0.08795, 1e-4);
    sole(mixed_portrait(model, {0.3, 0.2, 2}, 8), Outcome::persistence, Motion::quasi_periodic);
    EXPECT_NEAR(sole(mixed_portrait(model, {0.2, 0.7, 1}, 8), Outcome::persistence, Motion::chaotic)
                    .exponent,
                0.075, 0.03);
    EXPECT_EQ(
        sole(mixed_portrait(model, {3, 0.5, 1}), Outcome::extinction, Motion::periodic).survivors,
        1);
}

TEST(Space, ClosedOrbitsAreOneNeutralFamily) {
    sole(mixed_portrait(model_from({"r = 0.7*r - 0.4*r*w", "w = -1.2*w + 0.3*r*w"}, "[1, 6]"), {},
                        8),
         Outcome::persistence, Motion::neutral);
}

TEST(Space, AHeteroclinicCycleIsNeverCalledCoexistence) {
    const Model model =
        model_from({"x = x*(1 - x - 0.8*y - 1.4*z)", "y = y*(1 - y - 0.8*z - 1.4*x)",
                    "z = z*(1 - z - 0.8*x - 1.4*y)"});
    EXPECT_EQ(
        portrait_of(well_mixed(model), {}, 8, {.max_steps = 100'000}).count(Outcome::undecided), 8);
}

TEST(Space, ABlowUpIsUnbounded) {
    const Portrait portrait = mixed_portrait(model_from({"x = x*(x - 1)"}, "[0.1, 10]"));
    EXPECT_GT(portrait.count(Outcome::unbounded), 0);
    EXPECT_GT(portrait.count(Outcome::extinction), 0);
    EXPECT_EQ(portrait.count(Outcome::undecided), 0);
}

TEST(Space, APortraitDependsOnItsArgumentsAloneAndCanBeInterrupted) {
    const Model model = load_model("cantrell-cosner-diffusion");
    const auto point = assign_parameters(model, std::vector<std::string>{"length=10", "E=4"});
    const Portrait fresh = portrait_of(model, point, 11);
    const auto classifier = make_classifier(model, {});
    EXPECT_FALSE(classifier->classify(default_parameters(model), {5}, [] { return true; }));
    const Portrait again = classifier->classify(point, {11}).value_or(Portrait{});
    EXPECT_EQ(again.steps, fresh.steps);
    EXPECT_EQ(again.attractors.at(0).trace.states, fresh.attractors.at(0).trace.states);
    auto nowhere = point;
    nowhere.back() = 0;
    EXPECT_EQ(portrait_of(model, nowhere, 3).reasons[static_cast<std::size_t>(Reason::undefined)],
              3);
}

TEST(Space, TheRightEdgeIsThatOfTheDenseMatrix) {
    std::mt19937_64 random(1);
    const auto draw = [&] { return std::ldexp(double(random()), -63) - 1; };
    for (int trial = 0; trial < 24; ++trial) {
        const bool flat = trial % 2 == 0;
        const double length = 2 + 2 * trial;
        const SpaceGrid grid({flat ? std::vector{length} : std::vector{length, 4.0},
                              flat ? std::vector<std::size_t>{60} : std::vector<std::size_t>{12, 5},
                              {1, std::exp(3 * draw())},
                              {std::abs(draw()), 0}});
        const std::array base{draw(), -2 * std::abs(draw()), 2 * std::abs(draw()), draw() - 0.5};
        SpaceOperator a{&grid, {0, 1}, {}};
        for (std::size_t k = 0; k < 4 * grid.cells(); ++k)
            a.local.push_back(base[k % 4] + draw() / 4);
        Matrix dense = Matrix::Identity(120, 120);
        for (Eigen::Index k = 0; k < 120; ++k) {
            std::ranges::copy(a.apply({dense.col(k).data(), 120}), dense.col(k).data());
        }
        const double wanted = modes(dense, Time::continuous).front().value.real();
        EXPECT_NEAR(right_edge(a).abscissa.value, wanted, 2e-3 * std::abs(wanted)) << trial;
    }
}

}  // namespace
}  // namespace omegamap
