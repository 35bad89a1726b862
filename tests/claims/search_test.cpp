// What the search tries first, the starts that it may use, and how little it misses.
#include <gtest/gtest.h>

#include <numbers>

#include "claims/search/search_run.hpp"
#include "claims/search/stress.hpp"
#include "claims/search/witness/verification.hpp"
#include "claims/support.hpp"
#include "claims/weakened.hpp"
#include "model/symbols.hpp"

namespace omegamap {
namespace {

Model claim_fault(const std::string& name) {
    return load_model(std::string(TEST_FOLDER) + "/../faults/claims/" + name + ".toml");
}

/// The witness of the first claim, as read back from its file, which must verify.
Witness written_witness(const Model& model) {
    const auto found = stress(model, {{0}}).front().statistics.witness;
    if (!found) return ADD_FAILURE() << "not refuted:\n" << model.text, Witness{};
    const WitnessFile file = parse_witness(write_witness(model, 0, *found));
    const Verification check = verify(file);
    EXPECT_EQ(check.evidence, found->evidence) << check.account;
    return file.witness;
}

/// The claim fails where no margin leads and no draw lands.
Model needle(const std::string& where) {
    return parse_model(
        "parameters.a = { default = 0.3141, range = [0.01, 100] }\n"
        "parameters.b = { default = 2.7182, range = [0.01, 100] }\n" +
        SmallModel{{"x*(1 - 2*(" + where + ") - x)"}, "equilibria == 1"}.text());
}

TEST(Search, TriesTheDefaultsTheCornersAndOtherWitnessesFirst) {
    const auto first_witness = [](const std::string& where, const std::vector<Point>& first) {
        const Model model = needle(where);
        ClaimTester tester(model);
        const auto witness =
            run_search(tester, {0, 1, 0, first.empty() ? 100U : 0U, first}).witness;
        return witness ? witness->parameters : Point{};
    };
    EXPECT_EQ(first_witness("abs(a - 0.3141) + abs(b - 2.7182) < 1e-9", {}),
              (Point{0.3141, 2.7182}));
    EXPECT_EQ(first_witness("abs(a - 100) + abs(b - 0.01) < 1e-9", {}), (Point{100, 0.01}));
    const std::string elsewhere = "abs(a - 1.4142) + abs(b - 1.7321) < 1e-9";
    EXPECT_EQ(first_witness(elsewhere, {{1, 1}, {1.4142, 1.7321}}), (Point{1.4142, 1.7321}));
    EXPECT_EQ(first_witness(elsewhere, {}), Point{});
}

TEST(Search, KeepsItsFirstPointsInTheRanges) {
    const Model model = needle("a > 200");
    ClaimTester tester(model);
    EXPECT_FALSE(run_search(tester, {0, 1, 0, 100, {{300, 1}}}).witness);
}

TEST(Search, RefutesWhatIsFalseAtTheDefaults) {
    const Model model = claim_fault("false-at-the-defaults");
    const std::size_t claim = claim_index(model, "no-subthreshold-equilibrium");
    for (const std::optional<std::uint64_t> budget : {{}, std::optional<std::uint64_t>(1200), {2}})
        EXPECT_EQ(stress(model, {{claim}, budget}).front().status, Status::refuted);
}

/// Far starts at the defaults.
States far_starts_of(const std::string& text) {
    const Model model = parse_model(text);
    StartRegion region(model);
    region.bind(default_parameters(model));
    RandomStream random(1, "", 0);
    States states = region.far_starts(300, random);
    EXPECT_GT(states.size(), 100U) << text;
    return states;
}

double extreme_of(const States& states, std::size_t i, double sign) {
    return std::ranges::max(states, {}, [&](const auto& state) { return sign * state[i]; })[i];
}

TEST(FarStarts, AreLargeAndRareWithinTheDomain) {
    const States states = far_starts_of(
        SmallModel{{"-x", "-y", "-z"}, "permanent", "domain = 'y < 3'\nsigned = ['z']"}.text());
    EXPECT_GT(extreme_of(states, 0, 1), 1e6);
    EXPECT_LT(extreme_of(states, 0, -1), 1e-6);
    EXPECT_GT(extreme_of(states, 0, -1), 0);
    EXPECT_GT(extreme_of(states, 1, 1), 2);
    EXPECT_LT(extreme_of(states, 1, 1), 3);
    EXPECT_LT(extreme_of(states, 2, -1), -1e6);
}

TEST(FarStarts, KeepFixedValuesAndFormulas) {
    const States states = far_starts_of(
        "equations = { S = '-S', E = 'S - E', I = '-I', R = '-R', V = '-V' }\n"
        "starts = { S = [1, 5], E = 0, I = 10, R = '100 - S - I', V = [2, 2] }");
    for (const std::vector<double>& x : states) {
        EXPECT_EQ(x, (std::vector{x[0], 0.0, 10.0, 100 - x[0] - 10, 2.0}));
        EXPECT_GT(x[3], 0);
    }
}

TEST(FarStarts, KeepTotalsSharesAndAngles) {
    // At these parameters, and no others, x + 2 y is conserved. In the box it is from 3 to 6.
    const States states = far_starts_of(
        "parameters.k = 2\nshares = ['p', 'q']\nangles = ['a']\n"
        "equations = { x = 'k*(y - x)', y = 'x - y', p = 'p*q', q = '-p*q', a = 'sin(a)' }\n"
        "starts = { x = [1, 2], y = [1, 2], p = [1, 2], q = [1, 2], a = [0, 1] }");
    for (const std::vector<double>& x : states) {
        EXPECT_NEAR(x[0] + 2 * x[1], 4.5, 1.5);
        EXPECT_NEAR(x[2] + x[3], 1, 1e-14);
        EXPECT_LE(std::abs(x[4]), std::numbers::pi);
    }
    EXPECT_LT(extreme_of(states, 0, -1), 1e-4);
    EXPECT_LT(extreme_of(states, 2, -1), 1e-4);
    EXPECT_LT(extreme_of(states, 4, -1), -2);
}

TEST(Stress, NamesAStartOutsideTheBox) {
    // Starts below 1e-4 die.
    const Witness rare =
        written_witness(SmallModel{{"x*(x - 1e-4)*(1 - x)"}, "liminf(x) > 0"}.parsed());
    ASSERT_EQ(rare.states.size(), 1U);
    EXPECT_LT(rare.states[0][0], 1e-4);
    // Those above 500 tend to 1000, and the others to 1.
    const Witness two = written_witness(
        SmallModel{{"x*(1 - x)*(1 - x/500)*(1 - x/1000)"}, "limsup(x) < 2 or attractors == 1"}
            .parsed());
    ASSERT_EQ(two.states.size(), 2U);
    EXPECT_LT(two.states[0][0], 500);
    EXPECT_GT(two.states[1][0], 500);
}

TEST(Stress, ConfirmsASlowDeclineFromAStartNearItsEnd) {
    // x loses a millionth in each period.
    const Witness witness =
        written_witness(SmallModel{{"x*(sin(t) - 1.6e-7 - x)"}, "permanent", yearly}.parsed());
    EXPECT_EQ(witness.evidence, Evidence::confirmed);
}

TEST(Stress, TheDomainAndTheTotalsLimitTheStarts) {
    for (const SmallModel& model :
         {SmallModel{{"x*(x - 1e-4)*(1 - x)"}, "permanent", "domain = 'x > 0.001'"},
          SmallModel{{"y - x", "x - y"}, "limsup(x) < 2.1"}}) {
        EXPECT_NE(stress(model.parsed(), {{0}}).front().status, Status::refuted) << model.text();
    }
}

TEST(Stress, WhatOnlyFarStartsDoIsNotRefutedForWantOfThem) {
    const Model model = SmallModel{{"x*(x - 1000)"}, "sometimes(unbounded)"}.parsed();
    EXPECT_FALSE(verify({model, 0, {{}, Evidence::sampled, {.count = 16}}}).evidence);
}

TEST(Stress, ConfirmsABlowUpFromLargeStarts) {
    const Witness witness = written_witness(claim_fault("blow-up"));
    ASSERT_EQ(witness.states.size(), 1U);
    EXPECT_GT(std::ranges::max(witness.states[0]), 1);
}

TEST(Stress, ABoomFromLargeStartsIsNoBlowUp) {
    const Model model = claim_fault("large-starts");
    EXPECT_NE(stress(model, {{0}, 100}).front().status, Status::refuted);
    for (const double size : {1e3, 1e6, 1e12}) {
        ClaimTester tester(model);
        tester.effort_factor = 0.1;
        tester.assess_at(0, default_parameters(model));
        EXPECT_FALSE(tester.confirm(0, {}, {{1, size, size}})) << size;
    }
}

TEST(Stress, TellsWeakenedClaimsFromTrueOnes) {
    const std::vector<std::string> quick{"cosner-dies", "she-boundary",    "harvest-count",
                                         "corner",      "invasion-window", "fold-window",
                                         "hopf-window", "rare-start"};
    std::size_t tried = 0;
    for (const WeakenedClaim& claim : weakened_claims(1e-6, 1)) {
        const Model model = parse_model(claim.model);
        if (std::ranges::count(quick, claim.family) == 0) continue;
        SCOPED_TRACE(claim.model);
        EXPECT_EQ(stress(model, {{claim_index(model, "false")}}).front().status, Status::refuted);
        EXPECT_NE(stress(model, {{claim_index(model, "true")}, 400}).front().status,
                  Status::refuted);
        ++tried;
    }
    EXPECT_EQ(tried, quick.size());
}

}  // namespace
}  // namespace omegamap
