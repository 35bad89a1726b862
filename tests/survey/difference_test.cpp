#include "survey/resume/difference.hpp"

#include <gtest/gtest.h>

#include "model/read.hpp"

namespace omegamap {
namespace {

/// The difference that one edit, of the model or else of the survey, makes.
std::string difference_after(const std::string& from, const std::string& to) {
    const std::string survey = R"(model = "m"
starts = 8
[fixed]
A = 3
[axes]
E = { from = 1, to = 5, points = 4 }
C = { values = [1, 2, 4] }
[numerics]
tolerance = 1e-7)";
    const std::string model = load_model("cantrell-cosner").text;
    std::string both = model + '\0' + survey;
    both.replace(both.find(from), from.size(), to);
    const std::size_t cut = both.find('\0');
    return survey_difference(parse_survey(survey, model),
                             parse_survey(both.substr(cut + 1), both.substr(0, cut)))
        .value_or("none");
}

TEST(Difference, NamesWhatWouldChangeTheData) {
    const std::vector<std::array<std::string, 3>> edits{
        {"starts = 8", "starts = 9", "starts is 8 in the atlas, but 9 in the survey"},
        {"starts = 8", "starts = 8\nseed = 2", "seed is 1"},
        {"A = 3", "A = 3.5", "A is 3 in the atlas, but 3.5"},
        {"default = 0.3", "default = 0.4", "D is 0.3"},
        {"points = 4", "points = 5", "the number of points of E is 4"},
        {"to = 5,", "to = 6,", "the axis E is from 1 to 5"},
        {"[1, 2, 4]", "[1, 3, 4]", "the axis C has other values"},
        {"C = { values", "B = { values", "the list of axes is [E, C]"},
        {"1e-7", "1e-9", "tolerance is"},
        {"- D*v\"", "- D*v*v\"", "the equation of v is"},
        {"1 + B*u", "2 + B*u", "the definition of W is"},
        {"u = [1e-3, 2]", "u = [1e-3, 3]", "the start box of u is"},
        {"u = [1e-3, 2]", "u = 0.5", "the start box of u is"},
        {"title =", "domain = 'u < 1'\ntitle =", "the domain is absent in the atlas, but u"},
        {"equilibria == 1", "equilibria == 2", "the conclusion of the claim equilibrium-exists"}};
    for (const auto& [from, to, expected] : edits) {
        const std::string found = difference_after(from, to);
        EXPECT_TRUE(found.starts_with(expected)) << found;
    }
}

TEST(Difference, PassesOverTheEarlierWordingOfABuiltInClaim) {
    const std::string survey = "model = 'li-she'\n[axes]\na = {values = [1, 2]}";
    const std::string now = load_model("li-she").text, wording = "\"bounded\"";
    std::string earlier = now;
    earlier.replace(earlier.find(wording), wording.size(), "'not sometimes(unbounded)'");
    EXPECT_FALSE(survey_difference(parse_survey(survey, earlier), parse_survey(survey, now)));
    EXPECT_TRUE(survey_difference(parse_survey(survey, now), parse_survey(survey, earlier)));
}

TEST(Difference, PassesOverWhatWouldNot) {
    EXPECT_EQ(difference_after("starts = 8", "starts = 8  # few\nseed = 1"), "none");
    EXPECT_EQ(difference_after("1 + B*u", "1+(B * u)"), "none");
    EXPECT_EQ(difference_after("title = \"", "title = \"The "), "none");
    EXPECT_EQ(difference_after("E = { default = 3", "E = { default = 2"), "none");
}

}  // namespace
}  // namespace omegamap
