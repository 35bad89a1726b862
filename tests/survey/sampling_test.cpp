#include "survey/points/sampling.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "model/read.hpp"

namespace omegamap {
namespace {

Survey predator_survey(const std::string& text) {
    return parse_survey("model = \"m\"\n" + text, load_model("cantrell-cosner").text);
}

TEST(Sampling, TheLastAxisOfAGridVariesFastest) {
    const Survey survey = predator_survey(
        "[fixed]\nB = 7\n[axes]\nE = { values = [1, 2] }\nA = { values = [5, 4, 3] }");
    EXPECT_EQ(Sampling(survey).parameters(1), (std::vector<double>{4, 7, 0.1, 0.3, 1.0}));
    EXPECT_EQ(Sampling(survey).parameters(5), (std::vector<double>{3, 7, 0.1, 0.3, 2.0}));
}

TEST(Sampling, ScatteredPointsCoverAGridEvenlyAndInTheEndWholly) {
    const Survey survey = predator_survey(
        "[axes]\nA = { from = 1, to = 2, points = 24 }\nB = { from = 1, to = 2, points = 40 }");
    const std::vector<std::uint64_t> all = Sampling(survey).scattered(960);
    EXPECT_EQ(std::set(all.begin(), all.end()).size(), 960);
    EXPECT_EQ(std::ranges::max(all), 959);
    // The first 64 are a net: one in each of 8 by 8 boxes.
    std::set<std::pair<std::uint64_t, std::uint64_t>> boxes;
    for (const std::uint64_t index : Sampling(survey).scattered(64)) {
        boxes.emplace(index / 40 / 3, index % 40 / 5);
    }
    EXPECT_EQ(boxes.size(), 64);
}

TEST(Sampling, ScrambledSobolPointsAreANetForEverySeed) {
    std::set<double> firsts;
    for (const char* seed : {"1", "2", "3"}) {
        const Survey survey = predator_survey(std::string("samples = 256\nseed = ") + seed + R"(
[axes]
A = { from = 2, to = 3 }
B = { from = 0.01, to = 100, scale = "log" }
C = { from = 0, to = 1 })");
        const Sampling sampling(survey);
        firsts.insert(sampling.parameters(0)[0]);
        // Every box of 2^-k by 2^(k-8) in the first two axes has one point, and so has each
        // 256th of a later axis.
        for (int k = 0; k <= 8; ++k) {
            std::set<std::pair<double, double>> boxes;
            std::set<double> slices;
            for (std::uint64_t i = 0; i < 256; ++i) {
                const std::vector<double> p = sampling.parameters(i);
                const double x = p[0] - 2, y = (std::log10(p[1]) + 2) / 4;
                ASSERT_TRUE(x > 0 && x < 1 && y > 0 && y < 1);
                boxes.emplace(std::floor(std::ldexp(x, k)), std::floor(std::ldexp(y, 8 - k)));
                slices.insert(std::floor(256 * p[2]));
            }
            EXPECT_EQ(boxes.size(), 256);
            EXPECT_EQ(slices.size(), 256);
        }
    }
    EXPECT_EQ(firsts.size(), 3);
}

}  // namespace
}  // namespace omegamap
