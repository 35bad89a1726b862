#include <numbers>
#include <random>

#include "linear/dense.hpp"
#include "linear/grid_operator.hpp"
#include "outcome/portraits.hpp"

namespace omegamap {
namespace {

using std::numbers::pi;
/// Two of each kind.
constexpr std::size_t profile_starts = 8;

/// `more` is added to the model file.
Portrait patch_portrait(const std::vector<std::string>& settings, const std::string& more = "",
                        const Numerics& numerics = {}) {
    const Model model = parse_model("extends = 'cantrell-cosner-diffusion'\n" + more);
    return portrait_of(model, assign_parameters(model, settings), profile_starts, numerics);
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
    EXPECT_LT(work_per_cell(320), 1.25 * work_per_cell(40));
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

TEST(Space, StagesLiveAndDieTogether) {
    // Only adults move, and they persist if b / 2 - 1 > (pi / 5)^2, that is b > 2.79.
    const Model model = model_from({"J = b*A - 2*J", "A = J - A - A^2"}, "[0.01, 1]",
                                   "parameters.b = 1\n[space]\nsize = [5]\ncells = [30]\n"
                                   "diffusion = { J = 0, A = 1 }\nboundary.A = 1");
    EXPECT_EQ(sole(portrait_of(model, {2.7}, 8), Outcome::extinction, Motion::steady).survivors, 0);
    sole(portrait_of(model, {2.9}, 8), Outcome::equilibrium, Motion::steady);
}

TEST(Space, FrontsAndUniformStatesThatOnlyTheCellsHoldAreUndecided) {
    // Without flux, the stable states of one equation on an interval are constant.
    const Portrait fronts =
        portrait_of(model_from({"u = u*(1 - u)*(u - 0.45)"}, uniform_box(0, 1),
                               "[space]\nsize = [10]\ncells = [50]\ndiffusion.u = 1e-3"),
                    {}, 16);
    EXPECT_TRUE(fronts.coarse_grid);
    ASSERT_EQ(fronts.attractors.size(), 2);
    for (const Attractor& state : fronts.attractors) EXPECT_NEAR(state.min[0], state.max[0], 1e-9);
    // Waves about 11 long grow, and a cell is 20 wide.
    const Portrait waves = portrait_of(
        model_from({"u = 0.1 - u + u^2*v", "v = 0.9 - u^2*v"}, "[0.9, 1.1]",
                   "[space]\nsize = [200]\ncells = [10]\ndiffusion = { u = 1, v = 10 }"),
        {}, 8);
    EXPECT_EQ(waves.count(Outcome::undecided), 8);
}

TEST(Space, WhatDoesNotMoveMayLiveNearerToTheEdgeThanAnyCell) {
    // w lives where u < 0.01, and u is 0.06 in the first cell.
    const Model model = model_from(
        {"u = u*(1 - u)", "w = w*(0.01 - u - w)"}, "[0.01, 1]",
        "[space]\nsize = [10]\ncells = [50]\ndiffusion = { u = 1, w = 0 }\nboundary.u = 1");
    EXPECT_EQ(portrait_of(model, {}, 8).count(Outcome::extinction), 0);
}

TEST(Space, TheSlowerOfTwoEqualCompetitorsWins) {
    const Model model = model_from({"u = u*(1 - u - v)", "v = v*(1 - u - v)"}, "[0.01, 1]",
                                   "[space]\nsize = [6]\ncells = [24]\ndiffusion = { u = 1.2, v = "
                                   "1 }\nboundary = { u = 1, v = 1 }");
    EXPECT_EQ(sole(portrait_of(model, {}, 8), Outcome::extinction, Motion::steady).survivors, 2);
}

const std::string closed_interval = "[space]\nsize = [5]\ncells = [20]\n";

TEST(Space, AnEpidemicBurnsOutOrSettlesWithinItsTotal) {
    const std::string grid = closed_interval + "diffusion = { S = 1, I = 0.3 }";
    const Portrait burnt =
        portrait_of(model_from({"S = -3*S*I", "I = 3*S*I - I"}, "[0.3, 1]", grid), {}, 8);
    const Attractor rest = sole(burnt, Outcome::extinction, Motion::neutral);
    EXPECT_EQ(rest.survivors, 1);
    EXPECT_LT(rest.max[0], 1.0 / 3);
    // Every total is above the threshold 1/3, at which S settles.
    const Portrait endemic =
        portrait_of(model_from({"S = I - 3*S*I", "I = 3*S*I - I"}, "[0.3, 1]", grid), {}, 8);
    const Attractor family = sole(endemic, Outcome::equilibrium, Motion::steady);
    EXPECT_TRUE(family.is_branch);
    EXPECT_NEAR(family.min[0], 1.0 / 3, 1e-6);
    EXPECT_NEAR(family.max[0], 1.0 / 3, 1e-6);
}

TEST(Space, ASlowFrontIsNoContinuum) {
    // The only stable states are 1 and 3, but a front between them drifts exponentially slowly.
    const Portrait portrait =
        portrait_of(model_from({"u = -(u - 1)*(u - 2)*(u - 3)"}, uniform_box(1, 3),
                               "[space]\nsize = [60]\ncells = [120]\ndiffusion.u = 1"),
                    {}, 8, {.max_steps = 100'000});
    EXPECT_GT(portrait.count(Outcome::undecided), 0);
    for (const Attractor& found : portrait.attractors)
        EXPECT_NEAR(found.min[0], found.max[0], 1e-9);
}

TEST(Space, BothSpeciesOfARatioDependentModelDie) {
    // Without space u / v falls at the rate u + (1.7 v - 0.3 u) / (u + v) > 0, and v then starves.
    const Model model = model_from({"u = u*(1 - u) - 3*u*v/(u + v)", "v = u*v/(u + v) - 0.3*v"},
                                   "[0.01, 1]", closed_interval + "diffusion = { u = 1, v = 2 }");
    const Attractor none = sole(portrait_of(model, {}, 8), Outcome::extinction, Motion::steady);
    EXPECT_EQ(none.survivors, 0);
    EXPECT_NEAR(none.exponent, -0.3, 1e-6);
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
                              flat ? std::vector<std::size_t>{40} : std::vector<std::size_t>{8, 5},
                              {1, std::exp(3 * draw())},
                              {std::abs(draw()), 0}});
        const std::array base{draw(), -2 * std::abs(draw()), 2 * std::abs(draw()), draw() - 0.5};
        SpaceOperator a{&grid, {0, 1}, {}};
        for (std::size_t k = 0; k < 4 * grid.cells(); ++k)
            a.local.push_back(base[k % 4] + draw() / 4);
        Matrix dense = Matrix::Identity(80, 80);
        for (Eigen::Index k = 0; k < 80; ++k) {
            std::ranges::copy(a.apply({dense.col(k).data(), 80}), dense.col(k).data());
        }
        const double wanted = modes(dense, Time::continuous).front().value.real();
        EXPECT_NEAR(right_edge(a).abscissa.value, wanted, 2e-3 * std::abs(wanted)) << trial;
    }
}

}  // namespace
}  // namespace omegamap
