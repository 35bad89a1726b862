#include <gtest/gtest.h>

#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>
#include <cmath>

#include "flow/space/stepper.hpp"
#include "model/read.hpp"

namespace omegamap {
namespace {

using Doubles = std::vector<double>;

/// One variable of each kind: factored, not factored, signed, and one that does not move.
Model mixed_model(const std::string& grid) {
    return parse_model(R"toml(
        period = "2*pi"
        signed = ["z"]
        [equations]
        x = "x*(1 + sin(t) - x - y)"
        y = "x*s - y"
        z = "x - z^3"
        s = "s*(z - s)"
        [starts]
        x = [0.1, 1]
        y = [0.1, 1]
        z = [0.1, 1]
        s = [0.1, 1]
        [space]
        diffusion = { x = 0.3, y = 0.1, z = 0.2, s = 0 }
        boundary = { x = 0.6, y = 1 }
        )toml" + grid);
}

struct SpaceRig {
    explicit SpaceRig(const Model& model)
        : reaction(model),
          grid(HabitatFormulas(model).at({}).value_or(Habitat{})),
          stepper(reaction, meter) {
        reaction.bind({});
        stepper.bind(grid, Doubles(reaction.size(), 1));
        start.levels.resize(reaction.size());
        for (std::size_t k = 0; k < reaction.size() * grid.cells(); ++k) {
            start.shapes.push_back(1 + std::sin(double(k * k)) / 2);
        }
    }

    Doubles at_time_one(int steps, std::size_t lane = 0) {
        stepper.load(lane, start, 0);
        Pack h = in_all_lanes(0.37);
        h[lane] = 1.0 / steps;
        for (int k = 0; k < steps; ++k) {
            stepper.attempt(h, in_all_lanes(1));
            stepper.commit(in_all_lanes(1));
        }
        return stepper.state(lane).values();
    }

    Reaction reaction;
    SpaceGrid grid;
    Meter meter;
    SpaceStepper stepper;
    Profiles start;
};

/// The mixed model written out, by the classical Runge-Kutta method with small steps.
Doubles by_lines(const SpaceGrid& grid, Doubles state) {
    const std::size_t n = grid.cells();
    const auto system = [&](const Doubles& v, Doubles& rates, double t) {
        for (std::size_t c = 0; c < n; ++c) {
            const double x = v[c], y = v[n + c], z = v[2 * n + c], s = v[3 * n + c];
            rates[c] = x * (1 + std::sin(t) - x - y);
            rates[n + c] = x * s - y;
            rates[2 * n + c] = x - z * z * z;
            rates[3 * n + c] = s * (z - s);
        }
        for (std::size_t i = 0; i < 4; ++i) grid.add_diffusion(i, &v[i * n], &rates[i * n]);
    };
    boost::numeric::odeint::runge_kutta4<Doubles> method;
    for (int k = 0; k < 500; ++k) method.do_step(system, state, k / 500.0, 1 / 500.0);
    return state;
}

TEST(SpaceStepper, IsOfFourthOrderOnIntervalsAndRectangles) {
    for (const char* grid : {"size = [4]\ncells = [19]", "size = [2, 3]\ncells = [3, 11]",
                             "size = [3, 3]\ncells = [5, 10]", "size = [1, 1]\ncells = [2, 2]"}) {
        const Model model = mixed_model(grid);
        SpaceRig rig(model);
        const Doubles exact = by_lines(rig.grid, rig.start.shapes);
        const auto error = [&](int steps) {
            const Doubles found = rig.at_time_one(steps);
            double worst = 0;
            for (std::size_t k = 0; k < exact.size(); ++k) {
                worst = std::max(worst, std::abs(found[k] - exact[k]));
            }
            return worst;
        };
        EXPECT_NEAR(std::log2(error(32) / error(64)), 4, 0.35) << grid;
    }
}

TEST(SpaceStepper, GivesTheSameBitsInEveryLane) {
    const Model model = mixed_model("size = [2, 3]\ncells = [3, 11]");
    SpaceRig rig(model);
    EXPECT_EQ(rig.at_time_one(8, 0), rig.at_time_one(8, lane_group - 1));
}

TEST(SpaceStepper, FactorsOnlyWhatHasARatePerHeadAtZero) {
    const Reaction reaction(mixed_model("size = [1]\ncells = [2]"));
    EXPECT_TRUE(reaction.is_factored(0) && reaction.is_factored(3));
    EXPECT_FALSE(reaction.is_factored(1) || reaction.is_factored(2));
}

TEST(SpaceStepper, RejectsAStepThatMakesADensityNegative) {
    const Model model = parse_model(
        "equations.x = '-1'\nstarts.x = [1, 2]\n[space]\nsize = [1]\ncells = [4]\ndiffusion.x = 0");
    SpaceRig rig(model);
    for (const std::size_t lane : {0, 1}) rig.stepper.load(lane, {{0}, {1, 1, 0.5, 1}}, 0);
    rig.stepper.attempt({{0.49, 0.51}}, in_all_lanes(1e-3));
    EXPECT_LT(rig.stepper.ratio(0), 1);
    EXPECT_GT(rig.stepper.ratio(1), 1);
}

}  // namespace
}  // namespace omegamap
