// Every claim in tests/faults/wrong is true, as the comment in its file shows.
#include <gtest/gtest.h>

#include <filesystem>

#include "claims/search/stress.hpp"
#include "claims/search/witness/verification.hpp"
#include "claims/support.hpp"
#include "model/symbols.hpp"

namespace omegamap {
namespace {

std::vector<Model> faults_with_claims() {
    std::vector<Model> models;
    for (const auto& file :
         std::filesystem::directory_iterator(std::string(TEST_FOLDER) + "/../faults/wrong")) {
        Model model = load_model(file.path().string());
        if (!model.claims.empty()) models.push_back(std::move(model));
    }
    EXPECT_GE(models.size(), 13U);
    return models;
}

TEST(Faults, NoTrueClaimIsViolatedAtAnySeedOrBudget) {
    for (const Model& model : faults_with_claims()) {
        const std::vector<double> point = default_parameters(model);
        ClaimChecker checker(model);
        for (const std::uint64_t steps : {100, 3000}) {
            const auto classifier = make_classifier(model, {.max_steps = steps});
            for (const std::uint64_t seed : {1, 4, 37}) {
                // With 64 starts, the smallest basin of these models is all but surely found.
                const Portrait portrait =
                    classifier->classify(point, {64, seed}).value_or(Portrait{});
                EXPECT_NE(checker.verdicts(point, portrait).front(), Verdict::violated)
                    << model.name << ", seed " << seed << ", " << steps << " steps";
            }
        }
    }
}

TEST(Faults, NoTrueClaimIsRefutedAtAnySeed) {
    for (const Model& model : faults_with_claims()) {
        for (const std::uint64_t seed : {1, 2}) {
            EXPECT_NE(stress(model, {{0}, 4, seed}).front().status, Status::refuted)
                << model.name << ", seed " << seed;
        }
    }
}

TEST(Faults, ABasinJustBelowTheStartBoxIsNoCounterexample) {
    // At a = 200 only the starts below 0.005 die, and the box begins at 0.01.
    EXPECT_FALSE(verify({fault("allee"), 0, {{200}, Evidence::sampled, {.count = 16}}}).evidence);
}

}  // namespace
}  // namespace omegamap
