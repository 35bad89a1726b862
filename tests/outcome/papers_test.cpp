// The papers' models at points with known answers. Periods and ranges that have no formula were
// computed with SciPy at a tolerance of 1e-10, and exponents under forcing with RK4 in logarithms.
#include "outcome/portraits.hpp"

namespace omegamap {
namespace {

constexpr std::size_t default_starts = Starts{}.count;

Portrait cantrell(const std::vector<double>& values) {
    return portrait_of("cantrell-cosner", values);
}

TEST(CantrellCosner, PredatorDiesOut) {
    for (const auto& values :
         {std::vector{3., 4., 0.5, 0.4, 1.5}, std::vector{4., 4., 1., 0.3, 1.4999}}) {
        const Attractor prey = sole(cantrell(values), Outcome::extinction, Motion::steady);
        EXPECT_EQ(prey.survivors, 1);
        expect_at(prey, {1, 0});
        EXPECT_NEAR(prey.exponent, values[4] / (1 + values[1]) - values[3], 1e-12);
    }
}

TEST(CantrellCosner, Equilibrium) {
    expect_at(sole(cantrell({3, 2, 0.5, 0.4, 2}), Outcome::equilibrium, Motion::steady),
              {0.4, 0.4});
}

TEST(CantrellCosner, ARarePredatorIsNotExtinct) {
    EXPECT_NEAR(
        sole(cantrell({4, 4, 1, 0.3, 1.5001}), Outcome::equilibrium, Motion::steady).mean[1],
        1.85151e-4, 1e-9);
}

TEST(CantrellCosner, Cycle) {
    const Attractor cycle = sole_cycle(cantrell({4, 4, 0.1, 0.3, 3}), 23.497396);
    EXPECT_NEAR(cycle.max[0], 0.831896, 1e-6);
    EXPECT_NEAR(cycle.log10_min[0], -2.25622, 1e-5);
}

TEST(CantrellCosner, EitherSideOfHopf) {
    EXPECT_NEAR(sole_cycle(cantrell({4, 4, 1.012, 0.3, 3}), 19.243931).max[0], 0.264065, 1e-6);
    const Attractor focus =
        sole(cantrell({4, 4, 1.014, 0.3, 3}), Outcome::equilibrium, Motion::steady);
    EXPECT_NEAR(2 * focus.exponent, -1.1e-4, 5e-6);
}

TEST(CantrellCosner, CyclesThatDipBelowTheRangeOfADouble) {
    EXPECT_NEAR(sole_cycle(cantrell({20, 20, 0.01, 0.05, 20}), 598.82218).log10_min[0], -209.878,
                1e-3);
    EXPECT_NEAR(sole_cycle(cantrell({50, 50, 0.001, 0.01, 50}), 7327.9907).log10_min[0], -2922.21,
                1e-2);
}

TEST(RatioDependent, BothDieAtTheSingularOrigin) {
    EXPECT_EQ(
        sole(portrait_of("ratio-dependent", {3, 1, 1, 0.2, 2}), Outcome::extinction, Motion::steady)
            .survivors,
        0);
}

TEST(LiShe, EquilibriumAndCycle) {
    expect_at(sole(portrait_of("li-she", {2, 16, 1, 0.01, 2, 3, 1, 2, 3}), Outcome::equilibrium,
                   Motion::steady),
              {0.1225757, 0.0546580});
    sole_cycle(portrait_of("li-she", {1, 1, 2, 1, 2, 1, 0.1, 1, 0.1}), 14.324096);
}

TEST(LiShe, TwoStableEquilibria) {
    const Portrait portrait =
        portrait_of("li-she", {14, 1, 30, 2, 15, 4, 1, 1, 0.5}, default_starts);
    ASSERT_EQ(portrait.attractors.size(), 2);
    EXPECT_EQ(portrait.count(Outcome::equilibrium), default_starts);
    const std::size_t lower = portrait.attractors[0].mean[0] < 3 ? 0 : 1;
    expect_at(portrait.attractors[lower], {2, 1.5});
    expect_at(portrait.attractors[1 - lower], {4, 2});
}

TEST(KhellafHamri, ExtinctionOrEquilibriumByStart) {
    const Portrait portrait = portrait_of("khellaf-hamri", {3, 1, 11, 1, 1, 1});
    EXPECT_EQ(portrait.attractors.size(), 2);
    expect_at(with_outcome(portrait, Outcome::extinction), {0, 1});
    expect_at(with_outcome(portrait, Outcome::equilibrium), {1.0 / 3, 4.0 / 3});
}

TEST(KhellafHamri, EquilibriumInsideNestedCycles) {
    const Portrait portrait =
        portrait_of("khellaf-hamri", {2, 0.325, 1, 0.01, 0.05, 0.01}, default_starts);
    EXPECT_EQ(portrait.attractors.size(), 2);
    EXPECT_EQ(portrait.count(Outcome::undecided), 0);
    EXPECT_NEAR(with_outcome(portrait, Outcome::limit_cycle).period, 20.980666, 2e-5);
    EXPECT_NEAR(with_outcome(portrait, Outcome::equilibrium).mean[0], 0.028169, 1e-6);
}

TEST(KhellafHamri, DecayLikeOneOverTIsNoEquilibrium) {
    const Portrait portrait = portrait_of("khellaf-hamri", {2, 1, 1, 1, 1, 1});
    EXPECT_EQ(portrait.count(Outcome::extinction) + portrait.count(Outcome::undecided), few_starts);
}

Portrait delay_example(double delta) {
    return portrait_of("distributed-delay", {3, 1, 0.01, 0.1, 2, delta});
}

TEST(DistributedDelay, Cycles) {
    sole_cycle(delay_example(4), 29.493574);
    sole_cycle(delay_example(15), 21.14, 3e-4);
}

TEST(DistributedDelay, EquilibriumAlsoWhenStiff) {
    for (const double delta : {16.0, 1e5}) {
        expect_at(sole(delay_example(delta), Outcome::equilibrium, Motion::steady),
                  {0.05280708, 0.33345663, 0.01667283});
    }
}

TEST(DistributedDelay, CycleBesideAStableEquilibrium) {
    const Portrait portrait =
        portrait_of("distributed-delay", {1, 0.1, 0.01, 0.01, 0.2, 0.004}, default_starts);
    EXPECT_EQ(portrait.attractors.size(), 2);
    EXPECT_NEAR(with_outcome(portrait, Outcome::limit_cycle).period, 362.13802, 4e-4);
    EXPECT_LT(with_outcome(portrait, Outcome::equilibrium).exponent, 0);
}

TEST(DistributedDelay, PredatorsWithoutAFactorOfTheirOwnDieOut) {
    // At (1, 0, 0) the block of P and Q is (-d, m; delta / (1 + b), -delta).
    const Attractor prey = sole(portrait_of("distributed-delay", {3, 1, 0.01, 1, 1.5, 1}),
                                Outcome::extinction, Motion::steady);
    expect_at(prey, {1, 0, 0});
    EXPECT_NEAR(prey.exponent, std::sqrt(0.75) - 1, 1e-12);
}

TEST(ZengBaiLi, ThePapersExamples) {
    const Attractor first =
        sole(portrait_of("zeng-bai-li-3.1"), Outcome::extinction, Motion::steady);
    expect_at(first, {1, 0});
    EXPECT_NEAR(first.exponent, -1.0 / 3, 1e-7);
    const Attractor second =
        sole(portrait_of("zeng-bai-li-3.2"), Outcome::extinction, Motion::periodic);
    EXPECT_EQ(second.survivors, 1);
    EXPECT_NEAR(second.trace.states.at(0), 0.6209727, 1e-7);
    EXPECT_NEAR(second.mean[0], 0.5, 1e-7);  // the mean of a - b x is 0
}

Portrait seasons(double alpha, double eps, double omega) {
    const Model model = load_model("zeng-bai-li");
    const std::vector<std::string> settings{"alpha0=" + std::to_string(alpha),
                                            "eps_a=" + std::to_string(eps),
                                            "Omega=" + std::to_string(omega)};
    return portrait_of(model, assign_parameters(model, settings));
}

TEST(ZengBaiLi, CyclesOfOneAndTwoPeriods) {
    EXPECT_NEAR(sole_cycle(seasons(0.3, 0.2, 0.5), 4 * M_PI).exponent, -0.11505, 2e-5);
    EXPECT_NEAR(sole_cycle(seasons(0.3, 0.3, 1), 4 * M_PI).exponent, -0.08795, 2e-5);
}

TEST(ZengBaiLi, QuasiPeriodic) {
    EXPECT_NEAR(sole(seasons(0.3, 0.2, 2), Outcome::persistence, Motion::quasi_periodic).exponent,
                0, 1e-3);
}

TEST(ZengBaiLi, Chaotic) {
    EXPECT_NEAR(sole(seasons(0.2, 0.7, 1), Outcome::persistence, Motion::chaotic).exponent, 0.075,
                0.004);
}

TEST(ZengBaiLi, WithoutSeasonsACycleIsNoTorus) {
    sole(seasons(0.3, 0, 2), Outcome::limit_cycle, Motion::periodic);
}

}  // namespace
}  // namespace omegamap
