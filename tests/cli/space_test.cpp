#include "cli/shell.hpp"

namespace omegamap {
namespace {

using Diffusion = Shell;

TEST_F(Diffusion, RunSummaryAndPointWarnOfACoarseGrid) {
    folder.write("s.toml",
                 "model = 'cantrell-cosner-diffusion'\nstarts = 4\nfixed = { E = 2, length = 10 }\n"
                 "axes.d1.values = [1, 0.001]");
    EXPECT_EQ(occurrences(run("omegamap run s.toml -o a.h5").err, "too coarse at 1 point"), 1);
    EXPECT_EQ(occurrences(output("omegamap summary a.h5"), "too coarse at 1 point"), 1);
    EXPECT_EQ(json("omegamap summary a.h5 --json")["claims"]["theorem-4.4"]["agrees"], 2);
    EXPECT_EQ(json("omegamap point a.h5 --index 0 --json")["coarse_grid"], false);
    EXPECT_EQ(occurrences(output("omegamap point a.h5 --index 1"), "too coarse"), 1);
}

TEST_F(Diffusion, PointWritesTheProfilesOfARectangle) {
    output(
        "omegamap point cantrell-cosner-diffusion-2d E=1 length=12 width=5 --starts 2 --samples 2 "
        "--duration 1 --write p.json");
    const Json prey = json("cat p.json")["attractors"][0]["trace"]["states"][0][0];
    ASSERT_EQ(prey.size(), 24 * 24);
    // Cells are numbered along the length first. The fourth from its edge is the farther inside.
    EXPECT_GT(prey[12 * 24 + 3], prey[3 * 24 + 12]);
}

}  // namespace
}  // namespace omegamap
