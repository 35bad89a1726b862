#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include <numbers>

#include "claims/assessor.hpp"
#include "claims/search/stress.hpp"
#include "claims/support.hpp"
#include "linear/grid_operator.hpp"
#include "outcome/classifier.hpp"

namespace omegamap {
namespace {

constexpr double pi = std::numbers::pi;
const std::string patch = "cantrell-cosner-diffusion";

/// The least eigenvalue k^2 of -u'' on a length, where k tan(k length / 2) = w / (1 - w).
double robin_eigenvalue(double length, double w) {
    double low = 0, high = pi / length;
    for (int halving = 0; halving < 60; ++halving) {
        const double k = (low + high) / 2;
        ((1 - w) * k * std::sin(k * length / 2) < w * std::cos(k * length / 2) ? low : high) = k;
    }
    return low * low;
}

/// The interval of an expression. `more` is added to the model file.
Interval value_in_space(const std::string& expression, const std::vector<std::string>& settings,
                        const std::string& more = "", bool follow = false) {
    const Model model = with_claim(patch, "then = '" + expression + " < 0'\n" + more);
    const std::vector<double> point = assign_parameters(model, settings);
    Assessor assessor(model);
    assessor.terms.move_to(point);
    std::optional<Portrait> portrait;
    if (follow) portrait = make_classifier(model, {})->classify(point, {4});
    assessor.terms.rest_on(portrait ? &*portrait : nullptr, Evidence::sampled);
    const Condition& comparison =
        assessor.program.conditions[assessor.program.claims.back().conclusion];
    return assessor.terms.outputs(comparison.index).front().value;
}

void expect_encloses(const Interval& found, double wanted, double width) {
    EXPECT_TRUE(found.lo <= wanted && wanted <= found.hi) << found.lo << " " << found.hi;
    EXPECT_LT(found.width(), width);
}

TEST(Sigma1, ConvergesAtSecondOrderToTheClosedForms) {
    for (const double w : {1.0, 0.5, 0.1}) {
        for (const std::vector<double>& size : {std::vector{5.0}, std::vector{5.0, 3.0}}) {
            double wanted = 1;
            for (const double side : size) wanted -= 0.7 * robin_eigenvalue(side, w);
            std::vector<double> errors, widths;
            for (const std::size_t n : {16, 32}) {
                const SpaceGrid grid({size, std::vector(size.size(), n), {0.7}, {w}});
                errors.push_back(
                    principal_eigenvalue(grid, 0, std::vector(grid.cells(), 1.0)).value - wanted);
                const Interval found = value_in_space(
                    "sigma1(u, 1)", {"d1=0.7", fmt::format("beta={}", w)},
                    fmt::format("[space]\nsize = [{}]\ncells = [{}]", fmt::join(size, ", "),
                                fmt::join(std::vector(size.size(), n), ", ")));
                expect_encloses(found, wanted, 6 * std::abs(errors.back()));
                EXPECT_TRUE(Interval(wanted + errors.back()).within(found));
                widths.push_back(found.width());
            }
            EXPECT_NEAR(std::log2(errors[0] / errors[1]), 2, 0.05) << w;
            EXPECT_NEAR(std::log2(widths[0] / widths[1]), 2, 0.2) << w;
        }
    }
}

TEST(Sigma1, OfAPotentialThatVariesConvergesAtSecondOrder) {
    // Without flux, exp(cos(x)) is a positive eigenfunction of this potential, with eigenvalue 0.
    const auto error = [](std::size_t n) {
        const SpaceGrid grid({{pi, 2}, {n, 3}, {1}, {0}});
        std::vector<double> potential;
        for (std::size_t k = 0; k < grid.cells(); ++k) {
            const double x = (double(k % n) + 0.5) * pi / double(n);
            potential.push_back(std::cos(x) - std::sin(x) * std::sin(x));
        }
        return principal_eigenvalue(grid, 0, potential).value;
    };
    EXPECT_NEAR(std::log2(error(32) / error(64)), 2, 0.02);
}

TEST(Sigma1, OfThePreyAloneHasTheKnownValues) {
    // By Chebyshev collocation, on which 40 and 60 points agree to eleven digits.
    expect_encloses(value_in_space("invasion", {"length=10", "E=3.5"}), -0.0254956431, 1e-4);
    expect_encloses(value_in_space("invasion", {"length=10", "E=4"}), 0.0564319738, 1e-4);
    EXPECT_NEAR(value_in_space("invasion", {"length=10", "E=4"}).mid(), 0.0564319738, 1e-7);
    const Interval prey = value_in_space("alone(u)", {"length=10"});
    EXPECT_TRUE(prey.lo > 0 && prey.hi > 0.97816219 && prey.hi < 0.9785);
    EXPECT_TRUE(value_in_space("alone(u)", {"length=3"}).is_zero());
    EXPECT_TRUE(value_in_space("alone(v)", {}).is_zero());
    // The profile is a positive eigenfunction for its own rate per head.
    expect_encloses(value_in_space("sigma1(u, 1 - alone(u))", {"beta=0.3"}), 0, 1e-6);
    expect_encloses(value_in_space("invasion", {"beta=0", "gamma=0"}), 5.0 / 6 - 0.5, 1e-6);
    // On a half line the first integral gives the loss at an edge: sqrt(3) (sqrt(3) - 1).
    expect_encloses(value_in_space("length*(1 - mean(alone(u)))/2", {"length=30"}),
                    3 - std::sqrt(3.0), 0.05);
}

TEST(Sigma1, WithinTheGridsErrorOfZeroIsUnknown) {
    EXPECT_TRUE(value_in_space("sigma1(u, 1)", {"length=3.1415"}).may_be_zero());
    EXPECT_LT(value_in_space("sigma1(u, 1)", {"length=3.141"}).hi, 0);
    EXPECT_GT(value_in_space("sigma1(u, 1)", {"length=3.142"}).lo, 0);
}

TEST(SpaceClaims, AloneIsUnknownUnderAnAlleeEffect) {
    EXPECT_FALSE(
        value_in_space("alone(u)", {}, "[equations]\nu = 'u*(1 - u)*(u - 0.1)'").defined());
}

TEST(SpaceClaims, AloneIsKnownUnderThetaLogisticGrowth) {
    const std::string theta = "[equations]\nu = 'u*(1 - u^0.5)'";
    expect_encloses(value_in_space("sigma1(u, 1 - alone(u)^0.5)", {"length=5"}, theta), 0, 1e-6);
}

TEST(SpaceClaims, LimitsAndMeansAreOverTimeAndSpace) {
    const std::vector<std::string> steady{"length=10", "E=4"};
    EXPECT_NEAR(value_in_space("limsup(v)", steady, "", true).mid(), 1.342, 1e-3);
    expect_encloses(value_in_space("liminf(v)", steady, "", true), 0, 0.03);
    // Without flux the predator's births and deaths balance over a cycle.
    const std::vector<std::string> cycle{"length=2", "beta=0", "gamma=0"};
    expect_encloses(value_in_space("mean(E*u/W)", cycle, "[space]\ncells = [10]", true), 0.5, 0.01);
}

TEST(SpaceClaims, ALengthByESurveyAgreesWithTheorem44) {
    const Model model = parse_model("extends = '" + patch + "'\nspace.cells = [24]");
    const auto classifier = make_classifier(model, {});
    ClaimChecker checker(model);
    std::map<Regime, int> regimes;
    int agreeing = 0;
    for (const double length : {2.0, 3.0, 3.3, 4.5, 6.0, 8.0, 11.0, 15.0}) {
        for (const double e : {2.5, 3.2, 3.6, 4.0, 5.0, 6.5}) {
            const std::vector<double> point{1, 5, 0.1, 0.5, e, 1, 1, 1, 1, length};
            const Portrait portrait = classifier->classify(point, {8}).value_or(Portrait{});
            const std::vector<Verdict> verdicts = checker.verdicts(point, portrait);
            EXPECT_EQ(std::ranges::count(verdicts, Verdict::violated), 0) << length << " " << e;
            agreeing += verdicts[claim_index(model, "theorem-4.4")] == Verdict::agrees ? 1 : 0;
            ++regimes[portrait.regime()];
        }
    }
    EXPECT_GE(agreeing, 46);
    for (const Regime regime : {Regime::extinction, Regime::equilibrium, Regime::limit_cycle}) {
        EXPECT_GT(regimes[regime], 0);
    }
}

TEST(Stress, InSpaceRefutesTheConditionWithoutSpaceAndSparesThePapers) {
    const Model model =
        with_claim(patch, "if = 'E > (B + 1)*D'\nthen = 'permanent'\n[space]\ncells = [24]");
    StressPlan plan{{}, 12};
    for (std::size_t k = 0; k < model.claims.size(); ++k) plan.claims.push_back(k);
    for (const ClaimReport& report : stress(model, plan)) {
        const std::string& id = model.claims[report.claim].id;
        EXPECT_EQ(name(report.status), id == "mine" ? "refuted" : "survived") << id;
        if (report.statistics.witness) {
            EXPECT_EQ(report.statistics.witness->evidence, Evidence::confirmed);
        }
    }
}

}  // namespace
}  // namespace omegamap
