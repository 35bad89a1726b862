// What `point`, `summary` and `models` print.
#include <fmt/format.h>

#include <cmath>

#include "atlas/reader.hpp"
#include "cli/shell.hpp"
#include "cli/terminal/units.hpp"

namespace omegamap {
namespace {

class Reports : public Shell {
protected:
    // With 0 < a < K, starts above a go to K and the rest die out.
    void SetUp() override {
        folder.write("allee.toml", R"toml([parameters]
a = 1
K = 4
[equations]
x = "x*(x - a)*(K - x)"
[starts]
x = { from = 0, to = 3, scale = "linear" }
[[claims]]
id = "safe"
if = "K > 4.5"
then = "permanent"
)toml");
    }

    void survey(const std::string& text) const {
        folder.write("s.toml", "model = \"allee.toml\"\nstarts = 64\n" + text);
        output("omegamap run s.toml -o atlas.h5");
    }
};

TEST_F(Reports, APointHasItsAttractorsEquilibriaAndVerdicts) {
    const Json point =
        json("omegamap point cantrell-cosner A=3 B=2 C=1/2 D=0.4 E=2 --starts 32 --json");
    EXPECT_EQ(point["regime"], "equilibrium");
    EXPECT_EQ(point["counts"]["equilibrium"], 32);
    EXPECT_NEAR(point["attractors"][0]["mean"]["v"].get<double>(), 0.4, 1e-7);
    EXPECT_EQ(point["attractors"][0]["survivors"], Json({"u", "v"}));
    EXPECT_TRUE(point["attractors"][0]["period"].is_null());
    EXPECT_EQ(point["claims"]["equilibrium-exists"], "agrees");

    const std::string text = output("omegamap point allee.toml K=5");
    // The eigenvalues are a (K - a) and -K (K - a).
    for (const char* words :
         {"Regime: multistable", "dies out", "x = 1: unstable\n    eigenvalues 4\n",
          "x = 5: stable\n    eigenvalues -20\n", "safe  violated"}) {
        EXPECT_EQ(occurrences(text, words), 1) << words << "\n" << text;
    }
    expect_refusal("omegamap point allee.toml k=5", "did you mean 'K'");
    expect_refusal("omegamap point allee.toml --starts -3", "whole number");
}

TEST_F(Reports, APointIsWrittenWithItsStartsAndOrbits) {
    output(
        "omegamap point allee.toml --starts 40 --write p.json --trajectories 3 --duration 20 "
        "--samples 50");
    const Json file = Json::parse(folder.read("p.json"));
    ASSERT_EQ(file["start_states"].size(), 40);
    for (std::size_t i = 0; i < 40; ++i) {
        EXPECT_EQ(file["attractors"][file["fates"][i].get<int>()]["outcome"],
                  file["start_states"][i][0] > 1 ? "equilibrium" : "extinction");
    }
    ASSERT_EQ(file["trajectories"].size(), 3);
    EXPECT_NE(file["trajectories"][0]["fate"], file["trajectories"][1]["fate"]);
    for (const Json& orbit : file["trajectories"]) {
        ASSERT_EQ(orbit["states"].size(), 51);
        EXPECT_DOUBLE_EQ(orbit["times"][50].get<double>(), 20);
        EXPECT_EQ(orbit["states"][0], file["start_states"][orbit["start"].get<int>()]);
        const Json& limit = file["attractors"][orbit["fate"].get<int>()]["trace"]["states"][0];
        EXPECT_NEAR(orbit["states"][50][0].get<double>(), limit[0].get<double>(), 1e-6);
    }
    expect_refusal("omegamap point allee.toml --write allee.toml", "give another name");
}

TEST_F(Reports, APointReproducesACellOfAnAtlasExactly) {
    survey(
        "seed = 9\n[axes]\na = { from = 0.7, to = 2, points = 4 }\n[numerics]\ntolerance = 1e-7");
    const AtlasReader atlas(folder / "atlas.h5");
    const Json point = json("omegamap point atlas.h5 --index 2 --json");
    atlas.scan(2, 1, [&](const StoredPoint& cell) {
        const Layout& layout = atlas.layout();
        EXPECT_EQ(point["steps"], cell.get<std::uint64_t>(layout.column("steps")));
        EXPECT_EQ(point["attractors"][1]["count"],
                  cell.get<std::uint32_t>(layout.column("attractor_count"), 1));
        EXPECT_EQ(point["attractors"][1]["start"]["x"],
                  cell.get<double>(layout.column("attractor_start"), 1));
    });
    EXPECT_EQ(point,
              json(fmt::format("omegamap point allee.toml a={} --starts 64 --seed 9 --index 2 "
                               "--tolerance 1e-7 --json",
                               atlas.survey().axes[0].values[2])));
    expect_refusal("omegamap point atlas.h5 --index 4", "from 0 to 3");
}

TEST_F(Reports, ASummaryDrawsTheMapWithRisingAxesAndSaysWhatIsWrong) {
    survey(
        "[axes]\na = { values = [1, -1, 3.5] }\nK = { values = [5, 4] }\n[numerics]\nattractors = "
        "1");
    const std::string text = output("omegamap summary atlas.h5");
    for (const char* words : {"5 |====####....\n", "4 |====####....\n",
                              "multistable       2  33.3%", "omegamap point atlas.h5 --index 0",
                              "At 2 points there are more attractors than the 1"}) {
        EXPECT_EQ(occurrences(text, words), 1) << words << "\n" << text;
    }
    EXPECT_EQ(json("omegamap summary atlas.h5 --json")["claims"]["safe"],
              Json::parse(R"({"pending": 0, "agrees": 1, "violated": 2, "slack": 1, "outside": 2,
                              "unknown": 0, "first_violation": 0})"));
    EXPECT_EQ(occurrences(text, "\033"), 0);
    const std::string coloured =
        output("CLICOLOR_FORCE=1 COLORTERM=truecolor omegamap summary atlas.h5");
    EXPECT_GT(occurrences(coloured, "\033[38;2;204;121;167m"), 0);
}

TEST_F(Reports, ASummaryOfSamplesPlacesThemOnTheMap) {
    survey("samples = 8\n[axes]\na = { from = -1, to = 1 }");
    // Samples of a below 0 fill the left half of the map.
    EXPECT_EQ(occurrences(output("omegamap summary atlas.h5"), "|========"), 1);
}

TEST_F(Reports, ASummarySaysWhichSettingWouldDecideMore) {
    folder.write("s.toml", plane_survey(2, 4, "[numerics]\nmax_steps = 1"));
    output("omegamap run s.toml -o atlas.h5");
    EXPECT_EQ(occurrences(output("omegamap summary atlas.h5"), "raise max_steps"), 1);
    EXPECT_GT(json("omegamap summary atlas.h5 --json")["undecided"]["budget"]["starts"], 0);
}

TEST_F(Reports, ABuiltInModelPrintsAsAFileThatRunsAlike) {
    EXPECT_EQ(occurrences(output("omegamap models"), "khellaf-hamri"), 1);
    output("omegamap models li-she >li-she.toml");
    EXPECT_EQ(output("omegamap point li-she.toml --starts 8"),
              output("omegamap point li-she --starts 8"));
}

TEST_F(Reports, EveryOptionIsInTheManual) {
    const std::string options = output(
        "for command in run estimate summary point models; do omegamap $command --help; done |"
        "grep -o -- '--[a-z-]*' | sort -u | tee options");
    EXPECT_GT(occurrences(options, "\n"), 10);
    EXPECT_EQ(
        output("while read -r x; do grep -qe $x \"$SOURCE\"/docs/cli.md || echo $x; done <options"),
        "");
}

TEST(Units, TimesAreReadAsPeopleWriteThem) {
    for (const auto& [text, seconds] : {std::pair("1:30:00", 5400.0),
                                        {"2:05", 125},
                                        {"90", 90},
                                        {"0.5s", 0.5},
                                        {"20m", 1200},
                                        {"1.5h", 5400},
                                        {"2d", 172'800},
                                        {"1-12:00:00", 129'600}}) {
        EXPECT_EQ(read_duration(text), seconds) << text;
    }
    for (const char* text :
         {"", "-5", "1:", "1:60", "1:2:3:4", "1h30m", "1,5h", "1-12", "inf", "5 "}) {
        EXPECT_EQ(read_duration(text), std::nullopt) << text;
    }
}

TEST(Units, ARareCaseIsNotRoundedAway) {
    EXPECT_EQ(share_text(1, 1'000'000), "<0.1%");
    EXPECT_EQ(share_text(999'999, 1'000'000), ">99.9%");
    EXPECT_EQ(share_text(0, 5), "0.0%");
}

}  // namespace
}  // namespace omegamap
