#include <gtest/gtest.h>

#include "claims/search/sharpen/parts.hpp"
#include "claims/search/stress.hpp"
#include "claims/search/witness/verification.hpp"
#include "claims/support.hpp"

namespace omegamap {
namespace {

/// x tends to a if that is positive, and otherwise dies. The box is [-1, 3]^2.
Model logistic_with(const std::string& claim, const std::string& definitions = "") {
    return parse_model(
        "parameters.a = { default = 1, range = [-1, 3] }\n"
        "parameters.b = { default = 1, range = [-1, 3] }\n"
        "equations.x = 'x*(a - x)'\nstarts.x = [0.1, 2]\n" +
        definitions + "\n[[claims]]\nid = 'mine'\n" + claim);
}

Sharpness sharpened(const Model& model, std::uint64_t budget = 2000) {
    const ClaimReport report = stress(model, {{0}, budget, 1, true}).front();
    EXPECT_EQ(report.status, Status::survived);
    return report.sharpness.value_or(Sharpness());
}

std::vector<double> verified_point(Model model, const PartReport& part) {
    const Witness witness = part.statistics.witness.value();
    model.claims = {part.without};
    const Verification check = verify(parse_witness(write_witness(model, 0, witness)));
    EXPECT_EQ(check.evidence, witness.evidence) << check.account;
    return witness.parameters;
}

void expect_share(const Sharpness& sharpness, double share, double widest) {
    const auto [low, high] = sharpness.coverage.value().interval();
    // Twice the 95% interval, which a fair sample misses once in ten thousand times.
    EXPECT_NEAR((low + high) / 2, share, high - low);
    EXPECT_LT(high - low, widest);
}

TEST(Sharpen, LooksThroughDefinitionsChainsAndDenials) {
    const Model model = logistic_with(
        "if = 'both and (a < 2 or b < 2) and not (far or a == b) and 0 < a and not both'\n"
        "then = 'a > 0'",
        "definitions.chain = '0 < a <= b'\ndefinitions.both = 'chain and stable'\n"
        "definitions.far = 'b > 2*a'");
    std::vector<std::string> texts;
    for (const HypothesisPart& part : hypothesis_parts(model, 0)) texts.push_back(part.text);
    const std::vector<std::string> expected{"0 < a",
                                            "a <= b",
                                            "stable",
                                            "a < 2 or b < 2",
                                            "not b > 2*a",
                                            "not a == b",
                                            "not (chain and stable)"};
    EXPECT_EQ(texts, expected);
}

TEST(Sharpen, TellsNeededPartsFromIdleAndImpliedOnes) {
    const Model model = logistic_with("if = 'a > 1 and b < 2 and a > 0.5'\nthen = 'a > 0.75'");
    const Sharpness sharpness = sharpened(model);
    ASSERT_EQ(sharpness.parts.size(), 3);
    const std::vector<double> point = verified_point(model, sharpness.parts[0]);
    EXPECT_TRUE(0.5 < point[0] && point[0] <= 0.75 && point[1] < 2);
    EXPECT_EQ(sharpness.parts[1].status, Status::survived);
    EXPECT_EQ(sharpness.parts[2].status, Status::vacuous);
    expect_share(sharpness, (2 * 3) / (2.25 * 4), 0.07);
}

TEST(Sharpen, KeepsTheStandingAssumptionAndFollowsOrbits) {
    const Sharpness sharpness =
        sharpened(logistic_with("given = 'a > 0.5'\nif = 'a > 2'\nthen = 'permanent'"), 300);
    ASSERT_EQ(sharpness.parts.size(), 1);
    EXPECT_EQ(sharpness.parts[0].status, Status::survived);
    EXPECT_EQ(sharpness.coverage.value().holds(), 300);
    expect_share(sharpness, 1 / 2.5, 0.12);
}

TEST(Sharpen, AnEquivalenceCoversAllAndNeedsEachPart) {
    const Model model = logistic_with("iff = '1 < a < 2'\nthen = '(a - 1)*(a - 2) < 0'");
    const Sharpness sharpness = sharpened(model);
    ASSERT_EQ(sharpness.parts.size(), 2);
    EXPECT_LE(verified_point(model, sharpness.parts[0])[0], 1);
    EXPECT_GE(verified_point(model, sharpness.parts[1])[0], 2);
    expect_share(sharpness, 1, 0.02);
}

TEST(Sharpen, APartIsNeededEvenIfOnlyWhereItHasNoValue) {
    const Model model = logistic_with("if = 'star(x) < 2'\nthen = 'a > 0'");
    EXPECT_LE(verified_point(model, sharpened(model).parts.at(0))[0], 0);
}

TEST(Sharpen, UnknownPointsWidenTheShare) {
    // The conclusion has no value on the quarter a < 0, so the share is from 1/4 to 1/3.
    const Coverage coverage =
        sharpened(logistic_with("if = 'a > 2'\nthen = 'sqrt(a) < 9'")).coverage.value();
    EXPECT_NEAR(static_cast<double>(coverage.unknown), 500, 80);
    EXPECT_NEAR(coverage.interval()[0], 1.0 / 4 - 0.02, 0.04);
    EXPECT_NEAR(coverage.interval()[1], 1.0 / 3 + 0.02, 0.04);
}

TEST(Sharpen, HasNothingToDropFromABareOrRefutedClaim) {
    const Sharpness bare = sharpened(logistic_with("given = 'a > 1'\nthen = 'a > 0'"));
    EXPECT_TRUE(bare.parts.empty());
    EXPECT_FALSE(bare.coverage);
    EXPECT_FALSE(
        stress(logistic_with("if = 'a > 0'\nthen = 'a > 1'"), {{0}, 200, 1, true})[0].sharpness);
}

TEST(Sharpen, ACounterexampleToTheWholeClaimIsBlamedOnNoPart) {
    Model model = logistic_with("if = 'a > -2'\nthen = 'a > 1'");
    model.claims.push_back(hypothesis_parts(model, 0).front().dropped);
    ClaimTester tester(model);
    for (const auto& [kind, claim] :
         {std::pair(Task::Kind::part_dropped, 1U), std::pair(Task::Kind::coverage, 0U)}) {
        const Findings findings = run_task(tester, kind, 0, {claim, 1, 0, 50});
        EXPECT_LE(findings.of_whole.witness.value().parameters[0], 1);
    }
}

}  // namespace
}  // namespace omegamap
