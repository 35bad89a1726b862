// A short run of what bench_generated does at length, and tests of the check itself.
#include <gtest/gtest.h>

#include <algorithm>

#include "generated/check.hpp"

namespace omegamap::generated {
namespace {

/// Models of each common family.
constexpr std::size_t rounds = 6;

TEST(Generated, NoStartGetsAWrongLabel) {
    std::size_t models = 0, undecided = 0;
    for (const Family& family : families()) {
        for (std::size_t number = 0; number * family.rarity < rounds; ++number) {
            const Case model = generate(family, number, 1);
            const Finding finding = check(model);
            EXPECT_EQ(finding.fault, "") << "bench_generated --print " << model.name;
            ++models;
            undecided += finding.undecided ? 1 : 0;
        }
    }
    // Giving up is never wrong, but only the models on or near a bifurcation give cause.
    EXPECT_LT(undecided, models / 10);
}

TEST(Generated, ALongIntervalIsNoWiderThanItsBasin) {
    // A slow species beside the outer of two cycles, in a start box that dwarfs both.
    const auto family = std::ranges::find(families(), "species_beside_a_cycle", &Family::name);
    ASSERT_NE(family, families().end());
    EXPECT_EQ(check(generate(*family, 15, 1)).fault, "");
}

TEST(Generated, AModelDependsOnItsSeedAndNumberAlone) {
    const auto file = [](std::size_t number, std::uint64_t seed) {
        return model_file(generate(families().front(), number, seed).problem, {});
    };
    EXPECT_EQ(file(3, 1), file(3, 1));
    EXPECT_NE(file(3, 1), file(4, 1));
    EXPECT_NE(file(3, 1), file(3, 2));
}

/// The fault found in x' = x (1 - x)(x - 2)(x - 3) if its steady states are said to be these.
std::string fault_given(const Fate& below, const Fate& above) {
    Case model{"bistable", {}, 16, 1};
    model.problem.add_population("x", "x*(1 - x)*(x - 2)*(x - 3)", {1.5, 2.5});
    model.problem.fate = [&](const Vector& x) { return x[0] < 2 ? below : above; };
    return check(model).fault;
}

TEST(Generated, TheCheckNoticesEachKindOfDifference) {
    using testing::IsSubstring;
    const Fate low = steady(0, {1}), high = steady(1, {3});
    EXPECT_EQ(fault_given(low, high), "");
    EXPECT_PRED_FORMAT2(IsSubstring, "not extinction", fault_given(steady(0, {0}), high));
    EXPECT_PRED_FORMAT2(IsSubstring, "not unbounded", fault_given(low, escape()));
    EXPECT_PRED_FORMAT2(IsSubstring, "(neutral)",
                        fault_given(low, steady(1, {3}, Motion::neutral)));
    EXPECT_PRED_FORMAT2(IsSubstring, "not [3.01, 3.01]", fault_given(low, steady(1, {3.01})));
    EXPECT_PRED_FORMAT2(IsSubstring, "counts as two", fault_given(low, steady(0, {3})));
}

TEST(Generated, TheCheckNoticesMergedAttractorsAndWrongSurvivors) {
    Problem problem;
    problem.add_population("x", "", {});
    problem.add_population("y", "", {});
    Attractor found;
    found.outcome = Outcome::extinction;
    found.motion = Motion::steady;
    found.survivors = 1;
    found.min = found.max = found.mean = {1, 0};
    Portrait portrait;
    portrait.attractors = {found};
    portrait.fates = {0, 0};
    const auto fault = [&](const Fate& second, bool exempt = false) {
        return first_fault(problem, {steady(0, {1, 0}), second}, portrait,
                           [&](std::size_t) { return exempt; });
    };
    EXPECT_EQ(fault(steady(0, {1, 0})), "");
    EXPECT_EQ(fault(steady(1, {1, 0})), "starts 0 and 1: two attractors count as one");
    EXPECT_EQ(fault(steady(1, {0, 1})), "start 1: x is said to survive");
    EXPECT_EQ(fault(steady(1, {0, 1}), true), "");
}

}  // namespace
}  // namespace omegamap::generated
