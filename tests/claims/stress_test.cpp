#include "claims/search/stress.hpp"

#include <gtest/gtest.h>

#include "claims/search/optimiser/search_space.hpp"
#include "claims/search/witness/verification.hpp"
#include "claims/support.hpp"

namespace omegamap {
namespace {

ClaimReport stress_one(const Model& model, const std::string& id,
                       std::optional<std::uint64_t> budget = {}) {
    return stress(model, {{claim_index(model, id)}, budget}).front();
}

/// The witness of a claim that must be refuted, after it has been through its file and `verify`.
Witness witness_of(const Model& model, const std::string& id) {
    const ClaimReport report = stress_one(model, id);
    EXPECT_EQ(report.status, Status::refuted);
    Witness witness = report.statistics.witness.value_or(
        Witness{std::vector(model.parameters.size(), 1.0), {}, {}});
    const Verification check = verify(parse_witness(write_witness(model, report.claim, witness)));
    EXPECT_EQ(check.evidence, witness.evidence) << check.account;
    return witness;
}

const std::vector<std::pair<std::string, std::string>> false_as_printed{
    {"li-she", "theorem-2.1"},
    {"li-she", "theorem-4.3"},
    {"khellaf-hamri", "proposition-3.1"},
    {"khellaf-hamri", "formula-3.8"},
    {"khellaf-hamri", "lemma-3.3"},
    {"khellaf-hamri", "theorem-4.4"},
    {"distributed-delay", "theorem-5.2"},
    {"distributed-delay", "example-7"}};

TEST(Stress, CertifiesTheEightFalseStatementsWithShortNumbers) {
    for (const auto& [name, id] : false_as_printed) {
        SCOPED_TRACE(id);
        const Witness witness = witness_of(load_model(name), id);
        EXPECT_EQ(witness.evidence, Evidence::certified);
        for (const double value : witness.parameters) EXPECT_LE(significant_digits(value), 3);
    }
}

TEST(Stress, TheOtherClaimsSurviveAShortSearch) {
    for (const std::string name :
         {"cantrell-cosner", "li-she", "khellaf-hamri", "distributed-delay", "zeng-bai-li"}) {
        const Model model = load_model(name);
        const Program program = compile_claims(model);
        for (std::size_t i = 0; i < model.claims.size(); ++i) {
            const std::string& id = model.claims[i].id;
            if (std::ranges::count(false_as_printed, std::pair(name, id)) > 0) continue;
            const ClaimReport report =
                stress_one(model, id, program.claims[i].needs.portrait ? 80 : 4000);
            EXPECT_EQ(report.status, Status::survived) << name << " " << id;
        }
    }
}

TEST(Stress, RefutesSlightlyWeakenedTheorems) {
    const std::vector<std::pair<std::string, std::string>> rows{
        {"cantrell-cosner", "if = 'E > 0.999*(B + 1)*D'\nthen = 'permanent'"},
        {"cantrell-cosner", "if = 'E < 1.001*(B + 1)*D'\nthen = 'dies(v)'"},
        {"cantrell-cosner", "iff = 'E > 1.000001*(B + 1)*D'\nthen = 'equilibria == 1'"},
        {"cantrell-cosner",
         "given = 'E > (B + 1)*D'\nif = '(B - 1)*(E - B*D) < 2.01*B*D'\nthen = 'stable'"},
        {"li-she", "if = '(f - d*m2)*a/b < 1.0001*d*m1'\nthen = 'stable_at(a/b, 0)'"},
        {"khellaf-hamri", "then = 'limsup(x) <= 0.9999'"},
        {"distributed-delay",
         "given = 'm > d*(b + 1) and a11 < 0'\n"
         "iff = 'A_corrected*delta^2 + B_corrected*delta + 0.999*C > 0'\nthen = 'stable'"}};
    for (const auto& [base, lines] : rows) {
        SCOPED_TRACE(lines);
        witness_of(with_claim(base, lines), "mine");
    }
}

TEST(Stress, ACycleInThePlaneIsCertifiedByTheCurvesOfItsWitness) {
    const Model model = with_claim("cantrell-cosner",
                                   "if = 'E > (B + 1)*D and B < 3'\nthen = 'always(equilibrium)'");
    Witness witness = witness_of(model, "mine");
    EXPECT_EQ(witness.evidence, Evidence::certified);
    ASSERT_EQ(witness.annuli.size(), 1);
    // Curves that prove nothing leave the orbits.
    std::swap(witness.annuli[0].outer, witness.annuli[0].inner);
    const Verification check =
        verify(parse_witness(write_witness(model, claim_index(model, "mine"), witness)));
    EXPECT_EQ(check.evidence, Evidence::confirmed) << check.account;
}

TEST(Stress, FindsAndProvesACycleRoundAStableEquilibrium) {
    const std::string folder = std::string(TEST_FOLDER) + "/../../jobs/questions/models/";
    for (const auto& [name, id] : {std::pair{"li-she", "stable-is-global"},
                                   std::pair{"khellaf-hamri", "cycle-iff-unstable"}})
        EXPECT_EQ(witness_of(load_model(folder + name + ".toml"), id).evidence,
                  Evidence::certified);
}

TEST(Stress, AStableStateOnTheBoundaryShowsABasinThatNoDrawHits) {
    // (0, 1) is stable, but attracts only starts with x below about 1e-7.
    const Model model = SmallModel{{"x*(1 - x)*(x - 1e-7)", "y*(1 - y - 2*x)"}, "dies(y)"}.parsed();
    EXPECT_EQ(witness_of(model, "mine").evidence, Evidence::certified);
}

TEST(Stress, ACycleOfASubsystemIsConfirmed) {
    const Model model =
        SmallModel{{"x*(1 - x/6) - x*y/(1 + x)", "y*(x/(1 + x) - 1/2)", "z*(1 - z)"},
                   "without(z, always(equilibrium))"}
            .parsed();
    EXPECT_EQ(witness_of(model, "mine").evidence, Evidence::confirmed);
}

TEST(Stress, NotSeeingSomethingIsOnlySampled) {
    const Model model = with_claim(
        "cantrell-cosner", "if = 'E > 2*(B + 1)*D and B < 1'\nthen = 'sometimes(limit_cycle)'");
    EXPECT_EQ(witness_of(model, "mine").evidence, Evidence::sampled);
}

TEST(Stress, FindsAnEqualityEdgeOfMeasureZero) {
    const Model model =
        with_claim("cantrell-cosner", "if = '7*E >= 3*(B + 1.3)*D'\nthen = '7*E > 3*(B + 1.3)*D'");
    const std::vector<double> p = witness_of(model, "mine").parameters;
    EXPECT_NEAR(7 * p[4] / (3 * (p[1] + 1.3) * p[3]), 1, 1e-15);
}

TEST(Stress, ClimbsToAViolationThatFillsAMillionthOfTheBox) {
    // A ball of radius r in five dimensions: 8 pi^2 r^5 / 15 = 1e-6 ln(1e4)^5 at r^2 = 0.174.
    const Model model = with_claim(
        "cantrell-cosner",
        "then = 'log(A/3)^2 + log(B/0.2)^2 + log(C/20)^2 + log(D/0.05)^2 + log(E/7)^2 > 0.17'");
    witness_of(model, "mine");
}

TEST(Stress, ClimbsAMarginThatTrajectoriesGive) {
    // With B < 1 the orbits settle, at v = E u (1 - u)/(A D) <= 250000.
    const Model model =
        with_claim("cantrell-cosner", "given = 'B < 1'\nthen = 'limsup(v) < 200000'");
    EXPECT_EQ(witness_of(model, "mine").evidence, Evidence::confirmed);
}

TEST(Stress, ReachesARareHypothesis) {
    // Each of the five holds on a tenth of its range, so all on 1e-5 of the box.
    const ClaimReport report =
        stress_one(with_claim("cantrell-cosner",
                              "if = 'A > 40 and B < 0.025 and C > 40 and D < 0.025 and 1 < E < "
                              "2.5'\nthen = 'permanent'"),
                   "mine", 200);
    EXPECT_EQ(report.status, Status::survived);
    EXPECT_GT(report.statistics.met, 40);
}

TEST(Stress, WhatWasNotTestedHasNotSurvived) {
    const auto status = [](const std::string& lines) {
        return stress_one(with_claim("cantrell-cosner", lines), "mine", 500).status;
    };
    EXPECT_EQ(status("if = 'A > 200'\nthen = 'B < 0'"), Status::vacuous);
    EXPECT_EQ(status("if = 'log(-A) > 0'\nthen = 'B < 0'"), Status::inconclusive);
    EXPECT_EQ(status("then = 'log(-A) > 0'"), Status::inconclusive);
}

TEST(Stress, ReportsTheClosestCall) {
    const ClaimReport report =
        stress_one(with_claim("cantrell-cosner", "then = 'A + B < 300'"), "mine", 4000);
    EXPECT_EQ(report.statistics.tested, 4000);
    EXPECT_NEAR(report.statistics.conclusion.margin, (300.0 - 200) / (300 + 200), 1e-9);
}

TEST(Stress, DoesNotDependOnWhoDoesTheWorkOrWhen) {
    const Model model = load_model("li-she");
    const StressPlan plan{
        {claim_index(model, "theorem-2.1"), claim_index(model, "theorem-5.1")}, 100, 7};
    Workers backward{.threads = 3};
    backward.map = [](std::uint64_t count, const Workers::Work& work) {
        Workers::Results results{std::vector<std::optional<std::string>>(count)};
        for (std::uint64_t item = count; item-- > 0;)
            results.items[item] = work(item % 3, item, {});
        return results;
    };
    const auto first = stress(model, plan);
    const auto second = stress(model, plan, backward);
    const auto other_seed = stress(model, {plan.claims, 100, 8});
    for (std::size_t k = 0; k < first.size(); ++k) {
        EXPECT_EQ(to_bytes(first[k].statistics), to_bytes(second[k].statistics));
        EXPECT_NE(to_bytes(first[k].statistics), to_bytes(other_seed[k].statistics));
    }
}

TEST(Stress, AStoppedSearchKeepsItsWitnessesAndClaimsNoSurvival) {
    const Model model = load_model("khellaf-hamri");
    Workers stopping;
    stopping.map = [](std::uint64_t count, const Workers::Work& work) {
        Workers::Results results{{}, true};
        for (std::uint64_t item = 0; item < count; ++item) {
            results.items.push_back(work(0, item, [&] { return item + 1 == count; }));
        }
        return results;
    };
    const auto reports =
        stress(model, {{claim_index(model, "formula-3.8"), claim_index(model, "boundary-stable")}},
               stopping);
    EXPECT_EQ(reports[0].status, Status::refuted);
    EXPECT_EQ(reports[1].status, Status::inconclusive);
    EXPECT_FALSE(reports[1].finished);
    EXPECT_GT(reports[1].statistics.tested, 0);
}

}  // namespace
}  // namespace omegamap
