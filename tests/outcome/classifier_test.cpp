#include "outcome/portraits.hpp"
#include "outcome/starts.hpp"

namespace omegamap {
namespace {

TEST(Classifier, APortraitDoesNotDependOnEarlierPoints) {
    const Model model = load_model("cantrell-cosner");
    const auto used = make_classifier(model, {});
    used->classify(std::vector<double>{20, 20, 0, 0.05, 20}, {200});
    used->classify(std::vector<double>{4, 4, 1, 0.3, 1.5001}, {16});
    const Portrait again =
        used->classify(default_parameters(model), {few_starts}).value_or(Portrait{});
    const Portrait fresh = portrait_of(model);
    EXPECT_EQ(again.steps, fresh.steps);
    EXPECT_EQ(again.attractors.at(0).trace.states, fresh.attractors.at(0).trace.states);
}

TEST(Classifier, GivesUpWhenInterrupted) {
    const Model model = load_model("zeng-bai-li");
    int asked = 0;
    EXPECT_FALSE(make_classifier(model, {})->classify(default_parameters(model), {},
                                                      [&] { return ++asked == 3; }));
    EXPECT_EQ(asked, 3);
}

TEST(Classifier, TrajectoriesFollowTheLogisticCurve) {
    const Model model = model_from({"x = x*(1 - x)"});
    const Trace trace = make_classifier(model, {})->trajectory({}, {.first = 5}, 10, 20);
    ASSERT_EQ(trace.times.size(), 21);
    for (std::size_t k = 0; k < trace.times.size(); ++k) {
        EXPECT_DOUBLE_EQ(trace.times[k], 0.5 * static_cast<double>(k));
        EXPECT_NEAR(trace.states[k],
                    1 / (1 + (1 / trace.states[0] - 1) * std::exp(-trace.times[k])), 1e-7);
    }
}

TEST(Starts, AreLogUniformAndKeyedBySeedPointAndNumber) {
    const Model model = model_from({"x = x", "y = y"}, "[1e-4, 1]");
    StartBox box(model);
    ASSERT_TRUE(box.bind({}));
    const auto drawn = [&](std::uint64_t seed, std::uint64_t point, std::uint64_t start) {
        State y;
        box.draw(seed, point, start, y);
        return y;
    };
    int both_low = 0;
    for (std::uint64_t k = 0; k < 4000; ++k) {
        const State y = drawn(1, 2, k);
        both_low += std::max(y[0], y[1]) < std::log(1e-2) ? 1 : 0;
    }
    EXPECT_NEAR(both_low, 1000, 4 * std::sqrt(4000 * 0.25 * 0.75));
    for (const State& other : {drawn(2, 2, 3), drawn(1, 3, 3), drawn(1, 2, 4)})
        EXPECT_NE(other, drawn(1, 2, 3));
}

TEST(Portrait, WilsonIntervals) {
    // The ends solve (k/n - p)^2 = z^2 p (1 - p) / n.
    for (const double p : share_interval(30, 200))
        EXPECT_NEAR(std::pow(0.15 - p, 2), 3.8414588 * p * (1 - p) / 200, 1e-9);
    EXPECT_EQ(share_interval(64, 64)[1], 1);
    EXPECT_NEAR(share_interval(64, 64)[0], 64 / (64 + 3.8414588), 1e-8);
}

TEST(Portrait, AnUndecidedStartMakesTheRegimeUndecidedUnlessItIsMultistable) {
    Portrait portrait;
    portrait.attractors.resize(2);
    portrait.attractors[1].outcome = Outcome::equilibrium;
    portrait.attractors[1].count = 1;
    portrait.fates = {1, -1};
    portrait.arrange();
    EXPECT_EQ(portrait.fates, (std::vector{0, -1}));
    EXPECT_EQ(portrait.regime(), Regime::undecided);
    portrait.attractors.push_back(portrait.attractors[0]);
    EXPECT_EQ(portrait.regime(), Regime::multistable);
}

}  // namespace
}  // namespace omegamap
