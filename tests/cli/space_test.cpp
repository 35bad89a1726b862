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

TEST_F(Diffusion, PointWritesAClosedCycleAndTheStartsOnAnInterval) {
    folder.write("m.toml", "extends = 'cantrell-cosner-diffusion'\nspace.cells = [30]");
    output(
        "omegamap point m.toml length=12 E=7 --starts 3 --samples 2 --duration 1 --write p.json");
    const Json file = json("cat p.json");
    EXPECT_EQ(file["space"], Json::parse(R"({"size": [12.0], "cells": [30]})"));
    const Json& cycle = file["attractors"][0];
    const Json& states = cycle["trace"]["states"];
    ASSERT_EQ(states.size(), cycle["trace"]["times"].size());
    EXPECT_EQ(cycle["trace"]["times"].back(), cycle["period"]);
    for (std::size_t cell = 0; cell < 30; ++cell) {
        const double predators = states.front().at(1).at(cell);
        EXPECT_NEAR(states.back().at(1).at(cell), predators, 1e-4 * predators);
    }
    ASSERT_EQ(file["start_states"].size(), 3);
    EXPECT_EQ(file["trajectories"][1]["states"][0], file["start_states"][1]);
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
