// With enough starts most take rough steps, which must change no fate.
#include "outcome/census/mixed_cells.hpp"
#include "outcome/fates.hpp"

namespace omegamap {
namespace {

/// Starts with x below the threshold tend to x = `low`, and the others to `high`.
Portrait expect_threshold(const Model& model, double threshold, double low, double high) {
    return check_starts(model, {1024}, [&](const std::vector<double>& x, const Attractor& reached) {
        EXPECT_NEAR(reached.mean[0], x[0] < threshold ? low : high, 1e-6);
    });
}

TEST(RoughSteps, SaveMostOfTheWork) {
    // The tolerance alone would save 1000^(1/5) = 4 times.
    const Model model = model_from({"x = x*(1 - x/4) - x*y/(1 + x)", "y = y*(x/(1 + x) - 0.7)"});
    const Portrait rough = portrait_of(model, {}, 1024);
    expect_at(sole(rough, Outcome::equilibrium, Motion::steady), {7.0 / 3, 25.0 / 18});
    EXPECT_LT(2 * rough.steps, portrait_of(model, {}, 1024, {.tolerance = 4e-9}).steps);
}

TEST(RoughSteps, KeepEveryStartOnItsSideOfAThreshold) {
    const std::vector<std::string> allee{"x = x*(x - 0.3)*(1 - x)", "y = y*(1 + x - y)"};
    for (const char* box : {"[0.01, 2]", "[0.29, 2]", "[0.298, 0.302]", "[0.2999999, 0.3000001]"})
        expect_threshold(model_from(allee, box), 0.3, 0, 1);
}

TEST(RoughSteps, DoNotJumpOverAFragileAttractor) {
    // About one start in a hundred lies below two roots that are closer than a rough step's error.
    expect_threshold(model_from({"x = x*(1 - x)*(x - 0.5)*(x - 0.500004)"}, "[0.497, 0.9]"),
                     0.500004, 0.5, 1);
}

TEST(RoughSteps, DoNotCrossAnInvariantLine) {
    // Orbits come within 1e-4 of x = y before they part, and the one that began ahead wins.
    const Model model = model_from({"x = x*(1 - x - (3 - 2.9*z)*y)",
                                    "y = y*(1 - y - (3 - 2.9*z)*x)", "z = z*(z - 1.000001)*1.2"},
                                   "[0.5, 1]");
    check_starts(model, {512}, [](const std::vector<double>& x, const Attractor& reached) {
        EXPECT_EQ(reached.survivors, x[0] > x[1] ? 1 : 2);
    });
}

TEST(RoughSteps, KeepAnInflowThatSinglePrecisionCannotHold) {
    const Model model = model_from({"x = 1e-50 - x", "y = y*(1 - y)"});
    const Attractor state = sole(portrait_of(model, {}, 256), Outcome::equilibrium, Motion::steady);
    EXPECT_NEAR(state.log10_min[0], -50, 1e-6);
}

TEST(RoughSteps, KeepARareCycleAfterChaoticTransients) {
    const Model model = parse_model(R"(period = 1
        definitions.cases = "1800*(1 + 0.2*cos(2*pi*t))*S*I"
        equations = {S = "0.02*(1 - S) - cases", E = "cases - 35.86*E", I = "35.84*E - 100.02*I"}
        starts = {S = [0.04, 0.08], E = [1e-4, 1e-3], I = [1e-4, 1e-3]})");
    const Portrait rough = portrait_of(model, {}, 2048);
    const Portrait precise = portrait_of(model, {}, 2048, {.shortcuts = false});
    ASSERT_EQ(rough.attractors.size(), 2);
    ASSERT_EQ(precise.attractors.size(), 2);
    for (std::size_t k = 0; k < 2; ++k)
        EXPECT_NEAR(rough.attractors[k].period, precise.attractors[k].period, 1e-9);
    // Three standard deviations of the difference of two rare counts.
    const auto found = static_cast<double>(rough.attractors[1].count);
    const auto expected = static_cast<double>(precise.attractors[1].count);
    EXPECT_NEAR(found, expected, 3 * std::sqrt(found + expected));
}

TEST(RoughSteps, DoNotDampASlowSpiralIntoAnEquilibrium) {
    // Just below Lorenz's subcritical Hopf point. The counts are by a Taylor method.
    const Model model = parse_model(R"toml(signed = ["x", "y", "z"]
        equations = {x = "10*(y - x)", y = "x*(24.7 - z) - y", z = "x*y - 8/3*z"}
        starts = {x = [-20, 20], y = [-20, 20], z = [0, 40]})toml");
    const Portrait portrait = portrait_of(model, {}, 1024);
    EXPECT_EQ(portrait.count(Outcome::persistence), 1017);
    EXPECT_EQ(portrait.count(Outcome::equilibrium), 7);
}

TEST(RoughSteps, AreSoonGivenUpWhereTheyReachNoRegion) {
    // Both populations fall below e^-600 each year, and the one that began ahead wins.
    const Model model = model_from({"x = x*(1 + 100*sin(2*pi*t/20) - x - 1.5*y)",
                                    "y = y*(1 + 100*sin(2*pi*t/20) - y - 1.5*x)"},
                                   "[0.1, 1]", "period = 20");
    const Portrait portrait =
        check_starts(model, {128}, [](const std::vector<double>& x, const Attractor& reached) {
            EXPECT_EQ(reached.survivors, x[0] > x[1] ? 1 : 2);
        });
    EXPECT_LT(portrait.steps, 4 * portrait_of(model, {}, 127).steps);
}

TEST(MixedCells, HoldThePointsBesideAnEdgeAndFewOthers) {
    constexpr Eigen::Index side = 32;
    Matrix points(2, side * side);
    std::vector<std::optional<std::int32_t>> labels;
    const auto height = [&](Eigen::Index k) { return points(0, k) + points(1, k) - 30.5; };
    for (Eigen::Index k = 0; k < points.cols(); ++k) {
        const Eigen::Index row = k / side;
        points.col(k) << static_cast<double>(k % side), static_cast<double>(row);
        labels.emplace_back(height(k) > 0 ? 1 : 0);
    }
    std::size_t beside = 0;
    for (const std::size_t k : in_mixed_cells(points, labels)) {
        const double gap = std::abs(height(static_cast<Eigen::Index>(k)));
        EXPECT_LT(gap, 8);
        beside += gap < 1 ? 1 : 0;
    }
    EXPECT_GE(beside, 57);  // of 63
}

}  // namespace
}  // namespace omegamap
