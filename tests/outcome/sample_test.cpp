// Seeded samples of the whole parameter box, against theorems and between ways of classifying.
#include <random>

#include "outcome/portraits.hpp"

namespace omegamap {
namespace {

using Values = std::vector<double>;

std::vector<Values> sample_of(const Model& model, std::size_t count) {
    std::mt19937_64 random(20);
    std::vector<Values> points(count);
    for (Values& point : points) {
        for (const Parameter& p : model.parameters) {
            const double u = std::ldexp(static_cast<double>(random() >> 11), -53);
            point.push_back(p.from > 0 ? p.from * std::pow(p.to / p.from, u)
                                       : p.from + u * (p.to - p.from));
        }
    }
    return points;
}

/// Fewer than 0.5% of the points may be undecided, and `check` sees the others.
void check_sample(const std::string& name,
                  const std::function<void(const Values&, const Portrait&)>& check) {
    const Model model = load_model(name);
    const auto classifier = make_classifier(model, {});
    const auto points = sample_of(model, 400);
    std::size_t undecided = 0;
    for (std::size_t k = 0; k < points.size(); ++k) {
        const Portrait portrait =
            classifier->classify(points[k], {few_starts, 1, k}).value_or(Portrait{});
        SCOPED_TRACE(testing::PrintToString(points[k]));
        EXPECT_EQ(portrait.count(Outcome::unbounded), 0);
        if (portrait.count(Outcome::undecided) > 0) {
            ++undecided;
        } else {
            check(points[k], portrait);
        }
    }
    EXPECT_LT(200 * undecided, points.size());
}

TEST(Sample, CantrellCosnerHasItsExactAnswer) {
    check_sample("cantrell-cosner", [](const Values& p, const Portrait& portrait) {
        const double a = p[0], b = p[1], c = p[2], d = p[3], e = p[4];
        const double k = a * (e - b * d) - c * e;
        const double u = (std::sqrt(k * k + 4 * a * c * d * e) - k) / (2 * c * e);
        const Regime exact = e <= (b + 1) * d                        ? Regime::extinction
                             : (b * d / e - c * d / a) * (1 - u) > u ? Regime::limit_cycle
                                                                     : Regime::equilibrium;
        EXPECT_EQ(name(portrait.regime()), name(exact));
    });
}

TEST(Sample, LiSheIsPermanentAboveItsThreshold) {
    check_sample("li-she", [](const Values& p, const Portrait& portrait) {
        const bool permanent = (p[4] - p[3] * p[7]) * p[0] / p[1] > p[3] * p[6];
        EXPECT_EQ(portrait.count(Outcome::extinction), permanent ? 0 : few_starts);
    });
}

TEST(Sample, KhellafHamriLosesPreyOnlyBeyondItsThreshold) {
    check_sample("khellaf-hamri", [](const Values& p, const Portrait& portrait) {
        EXPECT_TRUE(p[5] * (p[0] - p[3]) > p[4] || portrait.count(Outcome::extinction) == 0);
    });
}

TEST(Sample, DistributedDelayPersistsAboveItsThreshold) {
    check_sample("distributed-delay", [](const Values& p, const Portrait& portrait) {
        EXPECT_EQ(portrait.count(Outcome::extinction), p[4] > p[3] * (p[1] + 1) ? 0 : few_starts);
    });
}

void expect_same_fates(const Model& model, const Values& point, std::size_t starts,
                       const Numerics& other) {
    SCOPED_TRACE(model.name + testing::PrintToString(point));
    const Portrait quick = portrait_of(model, point, starts),
                   slow = portrait_of(model, point, starts, other);
    EXPECT_EQ(quick.count(Outcome::undecided), 0);
    ASSERT_EQ(quick.fates, slow.fates);
    for (std::size_t k = 0; k < quick.attractors.size(); ++k) {
        const Attractor &a = quick.attractors[k], &b = slow.attractors[k];
        EXPECT_EQ(a.outcome, b.outcome);
        EXPECT_EQ(a.survivors, b.survivors);
        EXPECT_NEAR(a.max[0], b.max[0], (1e-6 + 2 * a.error) * a.max[0]);
    }
}

TEST(Shortcuts, ChangeNoFateInAnyModel) {
    for (const BuiltIn& built_in : built_in_models()) {
        const Model model = load_model(std::string(built_in.name));
        if (model.space) continue;
        for (const Values& point : sample_of(model, model.parameters.empty() ? 1 : 24)) {
            expect_same_fates(model, point, few_starts, {.shortcuts = false});
        }
    }
}

TEST(Shortcuts, ChangeNoFateAmongSeveralAttractors) {
    const Numerics own_end{.shortcuts = false};
    expect_same_fates(load_model("li-she"), {14, 1, 30, 2, 15, 4, 1, 1, 0.5}, 512, own_end);
    expect_same_fates(load_model("khellaf-hamri"), {2, 0.325, 1, 0.01, 0.05, 0.01}, 512, own_end);
    expect_same_fates(load_model("khellaf-hamri"), {3, 1, 11, 1, 1, 1}, 512, own_end);
    expect_same_fates(load_model("distributed-delay"), {1, 0.1, 0.01, 0.01, 0.2, 0.004}, 512,
                      own_end);
    expect_same_fates(load_model("zeng-bai-li"), {}, 16, own_end);
}

TEST(Shortcuts, TheSecondOpinionAgrees) {
    const Numerics second{.tolerance = 1e-11, .shortcuts = false, .second_opinion = true};
    expect_same_fates(load_model("li-she"), {14, 1, 30, 2, 15, 4, 1, 1, 0.5}, few_starts, second);
    expect_same_fates(load_model("cantrell-cosner"), {}, 8, second);
    expect_same_fates(load_model("zeng-bai-li-3.2"), {}, 8, second);
}

}  // namespace
}  // namespace omegamap
