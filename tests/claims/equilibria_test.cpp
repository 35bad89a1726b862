#include "claims/algebra/equilibria.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "claims/algebra/branch_and_prune.hpp"
#include "claims/support.hpp"

namespace omegamap {
namespace {

Equilibria equilibria_of(const std::string& name, const std::vector<double>& parameters) {
    const Model model = load_model(name);
    return EquilibriumFinder(model).find(parameters);
}

/// The variables are x0, x1, ...
Equilibria equilibria_of(const std::vector<std::string>& equations, const std::string& top = "") {
    std::string text = top + "\n[equations]\n";
    std::string starts = "[starts]\n";
    for (std::size_t i = 0; i < equations.size(); ++i) {
        text += fmt::format("x{} = '{}'\n", i, equations[i]);
        starts += fmt::format("x{} = [0.01, 2]\n", i);
    }
    const Model model = parse_model(text + starts);
    return EquilibriumFinder(model).find({});
}

void expect_equilibrium(const Equilibrium& found, const std::vector<double>& state, Truth stable) {
    for (std::size_t i = 0; i < state.size(); ++i) {
        EXPECT_NEAR(found.state[i], state[i], 1e-10);
        EXPECT_FALSE(found.enclosure[i].apart_from(plus_minus(state[i], 1e-15)));
    }
    EXPECT_EQ(found.spectrum.stable, stable);
}

TEST(Equilibria, TwoSinksAndASaddle) {
    const Equilibria found = equilibria_of("li-she", {14, 1, 30, 2, 15, 4, 1, 1, 0.5});
    EXPECT_TRUE(found.complete);
    ASSERT_EQ(found.list.size(), 3);
    expect_equilibrium(found.list[0], {2, 1.5}, Truth::yes);
    expect_equilibrium(found.list[1], {34.0 / 11, 20.0 / 11}, Truth::no);
    expect_equilibrium(found.list[2], {4, 2}, Truth::yes);
}

TEST(Equilibria, TheSpectrumSumsToTheTrace) {
    const Equilibria found = equilibria_of("khellaf-hamri", {1, 1, 0.5, 1, 1.25, 1});
    ASSERT_EQ(found.list.size(), 1);
    const auto& values = found.list[0].spectrum.eigenvalues;
    EXPECT_NEAR((values.at(0) + values.at(1)).real(), -35.0 / 24, 1e-12);
}

TEST(Equilibria, ARootExactlyOnTheBoundaryIsNotPositive) {
    const std::vector<std::pair<std::string, std::vector<double>>> edges{
        {"khellaf-hamri", {2, 1, 1, 1, 1, 1}},
        {"khellaf-hamri", {0.7, 1, 0.1, 0.4, 0.09, 0.3}},
        {"cantrell-cosner", {4, 4, 1, 0.3, 1.5}},
        {"cantrell-cosner", {4, 4, 0, 0.3, 1.5}},
        {"li-she", {0.3, 0.1, 1, 0.3, 0.4, 1, 1, 1, 1}},
        {"distributed-delay", {3, 2, 0.01, 0.1, 0.3, 4}}};
    for (const auto& [name, parameters] : edges) {
        const Equilibria found = equilibria_of(name, parameters);
        EXPECT_TRUE(found.complete && found.list.empty()) << name;
    }
    const Equilibria inside = equilibria_of("cantrell-cosner", {4, 4, 1, 0.3, next_up(1.5)});
    EXPECT_TRUE(inside.complete && inside.list.size() == 1);
}

TEST(Equilibria, EliminationAndSubdivisionAgreeOnThePapersModels) {
    std::mt19937_64 random(2);
    for (const char* name : {"cantrell-cosner", "li-she", "khellaf-hamri", "distributed-delay"}) {
        const Model model = load_model(name);
        EquilibriumFinder finder(model);
        SteadySystem system(model, SteadySystem::Form::without_factors);
        int complete = 0;
        for (int trial = 0; trial < 100; ++trial) {
            const std::vector<double> point = random_point(random, model.parameters.size());
            const Equilibria found = finder.find(point);
            ASSERT_TRUE(found.complete) << name;
            system.bind(point);
            const Roots roots = branch_and_prune(system);
            complete += roots.complete ? 1 : 0;
            ASSERT_TRUE(!roots.complete || roots.boxes.size() == found.list.size()) << name;
            for (const Box& box : roots.boxes) {
                const auto same = [&](const auto& e) { return !e.enclosure[0].apart_from(box[0]); };
                EXPECT_EQ(std::count_if(found.list.begin(), found.list.end(), same), 1) << name;
            }
        }
        EXPECT_GT(complete, 50) << name;
    }
}

TEST(Equilibria, TranscendentalEquations) {
    // Ivlev's response: 1 - exp(-x) = 1/2, and then y = 2 x (1 - x/3).
    const Equilibria found =
        equilibria_of({"x0*(1 - x0/3) - x1*(1 - exp(-x0))", "x1*(1 - exp(-x0) - 0.5)"});
    const double x = std::log(2);
    ASSERT_EQ(found.list.size(), 1);
    expect_equilibrium(found.list[0], {x, 2 * x * (1 - x / 3)}, Truth::no);

    const Equilibria theta = equilibria_of({"x0*(1 - x0^1.5 - x1)", "x1*(x0 - 0.25)"});
    EXPECT_TRUE(theta.complete);
    ASSERT_EQ(theta.list.size(), 1);
    expect_equilibrium(theta.list[0], {0.25, 0.875}, Truth::yes);
}

TEST(Equilibria, SignedVariables) {
    for (const char* force : {"x0 - x0^3", "tanh(x0)*(1 - x0^2)"}) {
        const Equilibria found =
            equilibria_of({"x1", std::string(force) + " - x1/10"}, "signed = ['x0', 'x1']");
        EXPECT_TRUE(found.complete) << force;
        ASSERT_EQ(found.list.size(), 3) << force;
        expect_equilibrium(found.list[0], {-1, 0}, Truth::yes);
        expect_equilibrium(found.list[1], {0, 0}, Truth::no);
        expect_equilibrium(found.list[2], {1, 0}, Truth::yes);
    }
}

TEST(Equilibria, SixtyFourCompetitors) {
    // Each meets the next with strength s: the eigenvalues are -(1 + s w)/(1 + s), w^64 = 1.
    for (const double s : {0.5, 1.5}) {
        std::vector<std::string> equations(64);
        for (int i = 0; i < 64; ++i) {
            equations[i] = fmt::format("x{0}*(1 - x{0} - {1}*x{2})", i, s, (i + 1) % 64);
        }
        const Equilibria found = equilibria_of(equations);
        EXPECT_TRUE(found.complete);
        ASSERT_EQ(found.list.size(), 1);
        expect_equilibrium(found.list[0], std::vector(64, 1 / (1 + s)), truth_of(s < 1));
        EXPECT_NEAR(found.list[0].spectrum.eigenvalues[0].real(), (s - 1) / (s + 1), 1e-10);
    }
}

TEST(Equilibria, WhatCannotBeCountedIsIncomplete) {
    EXPECT_FALSE(equilibria_of({"x0*(1 - x0) - 0.25"}).complete);  // a double root
    EXPECT_FALSE(equilibria_of({"x0*(1 - x0 - x1)", "x1*(1 - x0 - x1)"}).complete);  // a line
    const Equilibria endless = equilibria_of({"x0*sin(x0)"});
    EXPECT_FALSE(endless.complete);
    EXPECT_FALSE(endless.list.empty());
    EXPECT_FALSE(equilibria_of({"x0*(2 + sin(t) - x0)"}, "period = '2*pi'").complete);
}

TEST(Equilibria, NeitherAPoleNorAJumpIsARoot) {
    EXPECT_TRUE(equilibria_of({"(x0^2 - 1)/(x0 - 1)"}).list.empty());
    EXPECT_TRUE(equilibria_of({"1 - x0 + 0.1 - 0.2*(x0 > 1)"}).list.empty());
}

TEST(Equilibria, ACentreIsNeitherStableNorUnstable) {
    const Equilibria found = equilibria_of({"0.7*x0 - 0.4*x0*x1", "-1.2*x1 + 0.3*x0*x1"});
    ASSERT_EQ(found.list.size(), 1);
    expect_equilibrium(found.list[0], {4, 1.75}, Truth::unknown);
}

}  // namespace
}  // namespace omegamap
