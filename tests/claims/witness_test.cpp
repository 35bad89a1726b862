#include "claims/search/witness/witness.hpp"

#include <gtest/gtest.h>

#include <fstream>

#include "claims/search/witness/verification.hpp"
#include "claims/support.hpp"
#include "omegamap/error.hpp"

namespace omegamap {
namespace {

std::string witness_text(const Model& model, const std::string& id,
                         const std::vector<double>& point,
                         Evidence evidence = Evidence::certified) {
    return write_witness(model, claim_index(model, id), {point, evidence, {.count = 16}});
}

std::string edited(std::string text, const std::string& from, const std::string& to) {
    return text.replace(text.find(from), from.size(), to);
}

Verification verify_text(const std::string& text) { return verify(parse_witness(text)); }

bool says(const Verification& result, const std::string& words) {
    return result.account.find(words) != std::string::npos;
}

TEST(Witness, FilesOfFormatVersion1Verify) {
    const std::filesystem::path folder = std::filesystem::path(TEST_FOLDER) / "witnesses";
    EXPECT_EQ(verify(load_witness(folder / "version-1-certified.toml")).evidence,
              Evidence::certified);
    EXPECT_EQ(verify(load_witness(folder / "version-1-confirmed.toml")).evidence,
              Evidence::confirmed);
}

std::string stored_version_2() {
    std::ifstream file(std::filesystem::path(TEST_FOLDER) / "witnesses/version-2-confirmed.toml");
    return {std::istreambuf_iterator<char>(file), {}};
}

TEST(Witness, AFileOfFormatVersion2VerifiesFromItsOwnStart) {
    const Verification result = verify_text(stored_version_2());
    EXPECT_EQ(result.evidence, Evidence::confirmed) << result.account;
    EXPECT_TRUE(says(result, "From the start x = 20, y = 0.5") &&
                says(result, "outside the model's start box"))
        << result.account;
    // Below 5 it dies.
    EXPECT_FALSE(verify_text(edited(stored_version_2(), "\nx = 20\n", "\nx = 4\n")).evidence);
}

TEST(Witness, AStartThatTheModelExcludesIsRejected) {
    for (const auto& [from, to, why] :
         {std::tuple{"\nx = 20\n", "\nx = 200\n", "outside the domain"},
          {"\nx = 20\n", "\nx = -20\n", "not positive"},
          {"\ny = 0.5\n", "\ny = 0.6\n", "make y start at 0.5"}}) {
        const Verification result = verify_text(edited(stored_version_2(), from, to));
        EXPECT_TRUE(!result.evidence && says(result, why)) << result.account;
    }
}

TEST(Witness, ADamagedStartIsBadInput) {
    const std::string text = stored_version_2();
    for (const std::string& damaged :
         {edited(text, "format_version = 2", "format_version = 1"),
          edited(text, "\nx = 20\n", "\n"), edited(text, "\nx = 20\n", "\nz = 20\n"),
          edited(text, "\nx = 20\n", "\nx = inf\n"),
          edited(text, "[[start]]", "[starts]\ncount = 4\nseed = 1\n[[start]]")}) {
        EXPECT_THROW(parse_witness(damaged), InputError) << damaged;
    }
}

TEST(Witness, KnownCounterexamplesAreCertified) {
    const std::vector<std::tuple<std::string, std::string, std::vector<double>>> rows{
        {"li-she", "theorem-2.1", {14, 1, 30, 2, 15, 4, 1, 1, 0.5}},
        {"li-she", "theorem-4.3", {14, 1, 30, 2, 15, 4, 1, 1, 0.5}},
        {"khellaf-hamri", "theorem-4.4", {2, 1, 1, 1, 1, 1}},
        {"khellaf-hamri", "formula-3.8", {1, 1, 0.5, 1, 1.25, 1}},
        {"distributed-delay", "theorem-5.2", {2, 1, 1, 0.1, 2, 0.1}}};
    for (const auto& [name, id, point] : rows) {
        const Verification result = verify_text(witness_text(load_model(name), id, point));
        EXPECT_EQ(result.evidence, Evidence::certified) << result.account;
        EXPECT_FALSE(says(result, "Note:")) << result.account;
    }
}

TEST(Witness, AnEditThatSpoilsItIsRejected) {
    const std::string text =
        witness_text(load_model("khellaf-hamri"), "proposition-3.1", {2, 1, 1, 1, 1, 1});
    EXPECT_TRUE(says(verify_text(text), "exactly equal"));
    const std::vector<std::pair<std::string, std::string>> edits{
        {"\na = 2\n", "\na = 2.000000000000001\n"},
        {"\na = 2\n", "\na = 1.999999999999999\n"},
        {"\nb = 1\n", "\nb = -1\n"},
        {"<= gamma", "< gamma"},
        {"x*(1 - x)", "x*(2 - x)"}};
    for (const auto& [from, to] : edits) {
        const Verification result = verify_text(edited(text, from, to));
        EXPECT_TRUE(!result.evidence && says(result, "Not refuted")) << to << result.account;
    }
}

TEST(Witness, WhatTheFileSaysIsNotTrusted) {
    const Model model = with_claim("cantrell-cosner", "then = 'always(equilibrium)'");
    const Verification cycle = verify_text(witness_text(model, "mine", {4, 4, 0.1, 0.3, 3}));
    EXPECT_EQ(cycle.evidence, Evidence::confirmed);
    EXPECT_TRUE(says(cycle, "period 23.497") && says(cycle, "weaker")) << cycle.account;
    EXPECT_FALSE(verify_text(witness_text(model, "mine", {3, 2, 0.5, 0.4, 2})).evidence);

    const std::string honest =
        witness_text(load_model("cantrell-cosner"), "open-gap", {4, 4, 0.1, 0.3, 3});
    EXPECT_TRUE(says(verify_text(edited(honest, "<= 0", "> 0")), "differs from the built-in"));
}

TEST(Witness, ADamagedFileIsBadInput) {
    const std::string text =
        witness_text(load_model("khellaf-hamri"), "lemma-3.3", {1, 1, 0.5, 1, 1.25, 1});
    for (const std::string& damaged :
         {edited(text, "format_version = 1", "format_version = 3"), edited(text, "\na = 1\n", "\n"),
          edited(text, "\na = 1\n", "\nz = 1\n"), edited(text, "\na = 1\n", "\na = nan\n"),
          edited(text, "lemma-3.3", "lemma-9"), edited(text, "certified", "sworn"),
          text.substr(0, text.size() / 2), load_model("li-she").text, std::string()}) {
        EXPECT_THROW(parse_witness(damaged), InputError) << damaged;
    }
}

TEST(Witness, KeepsAwkwardNamesAndValues) {
    const Model model = parse_model(
        "title = \"three ''' quotes\"\n[parameters]\n'β' = 1\n[equations]\nx = 'x*(β - x)'\n"
        "[starts]\nx = [0.1, 1]\n[[claims]]\nid = 'mine'\nthen = 'star(x) < 1'");
    const WitnessFile file = parse_witness(witness_text(model, "mine", {1e21 / 3}));
    EXPECT_EQ(file.witness.parameters, std::vector{1e21 / 3});
    EXPECT_EQ(verify(file).evidence, Evidence::certified);
}

}  // namespace
}  // namespace omegamap
