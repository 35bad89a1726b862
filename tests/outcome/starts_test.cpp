#include "outcome/starts.hpp"

#include "outcome/portraits.hpp"

namespace omegamap {
namespace {

/// R0 = beta sigma/((sigma + mu)(gamma + mu)), which is 4 for beta = 6.
Model seir_with(const std::string& starts, const std::string& more = "") {
    return parse_model(R"toml(
parameters = { beta = 6, N = 1000, sigma = 1.5, gamma = 0.625, mu = 0.5 }
equations.S = "mu*(N - S) - beta*S*I/N"
equations.E = "beta*S*I/N - (sigma + mu)*E"
equations.I = "sigma*E - (gamma + mu)*I"
equations.R = "gamma*I - mu*R"
starts = { )toml" + starts +
                       " }\n" + more);
}

/// S = N/R0, E = mu (N - S)/(sigma + mu), I = sigma E/(gamma + mu), R = gamma I/mu.
const std::vector<double> endemic_state{250, 187.5, 250, 312.5};

std::vector<double> start_values(const Model& model, std::size_t number) {
    Trace trace =
        make_classifier(model, {})->trajectory(default_parameters(model), {1, 1, 0, number}, 0, 1);
    trace.states.resize(trace.states.size() / trace.times.size());
    return trace.states;
}

TEST(SetStarts, AnEpidemicReachesItsEndemicState) {
    for (const char* starts :
         {"S = [500, 1200], E = 0, I = 10, R = 'N - S - E - I'", "S = 'N - I', E = 0, I = 1, R = 0",
          "S = 'N - E', E = 1, I = 0, R = 0", "S = 0, E = 0, I = 1e-15, R = 0",
          "S = 'N - I', E = 0, I = [1e-12, 1], R = 0"}) {
        SCOPED_TRACE(starts);
        const Attractor end =
            sole(portrait_of(seir_with(starts)), Outcome::equilibrium, Motion::steady);
        expect_at(end, endemic_state, 1e-5);
        EXPECT_EQ(end.start[1] * end.start[2], 0);
    }
}

TEST(SetStarts, AZeroGrowsAsTheExactSolutionDoes) {
    const Model model =
        parse_model("equations = { x = '-x', y = 'x', z = 'y' }\nstarts = { x = 1, y = 0, z = 0 }");
    const Trace trace = make_classifier(model, {})->trajectory({}, {1}, 2, 5);
    ASSERT_EQ(trace.times.back(), 2);
    EXPECT_EQ(trace.states[1], 0);
    EXPECT_EQ(trace.states[2], 0);
    EXPECT_NEAR(trace.states.end()[-2], 1 - std::exp(-2), 1e-6);
    EXPECT_NEAR(trace.states.end()[-1], 1 + std::exp(-2), 1e-6);
}

TEST(SetStarts, AZeroMayWaitForItsInflow) {
    const Model model =
        parse_model("period = '2*pi'\nequations.x = 'max(0, -sin(t)) - x'\nstarts.x = 0");
    const Portrait portrait = portrait_of(model);
    ASSERT_EQ(portrait.count(Outcome::undecided), 0);
    EXPECT_NEAR(portrait.attractors.at(0).mean[0], 1 / std::numbers::pi, 1e-4);
}

TEST(SetStarts, HaveTheUnitsOfTheWholeStart) {
    const auto units_of = [](const Model& model) {
        StartBox box(model);
        EXPECT_TRUE(box.bind(default_parameters(model)));
        return box.units();
    };
    EXPECT_EQ(units_of(seir_with("S = [1, 900], E = 0, I = 1e-9, R = 0")),
              std::vector<double>(4, 900));
    EXPECT_EQ(units_of(parse_model("signed = ['x']\nequations.x = '1 - x'\nstarts.x = 1e-12")),
              std::vector<double>{1});
}

const std::string bistable_model = R"toml(domain = "x + y < top"
parameters.top = 1
equations = { x = "x*(x - 1)*(2 - x)", y = "0.25 - y" }
starts.x = { from = 0, to = 2, scale = "linear" }
starts.y = { from = 0, to = 1, scale = "linear" }
)toml";

TEST(DomainOfStarts, IsFilledUniformly) {
    const Model model = parse_model(bistable_model);
    StartBox box(model);
    ASSERT_TRUE(box.bind(default_parameters(model)));
    constexpr std::size_t count = 4000;
    double mean = 0;
    State y, again;
    for (std::size_t k = 0; k < count; ++k) {
        box.draw(1, 0, k, y);
        EXPECT_LT(std::exp(y[0]) + std::exp(y[1]), 1);
        mean += std::exp(y[0]) / count;
    }
    // The centroid of the triangle, within four standard errors.
    EXPECT_NEAR(mean, 1.0 / 3, 4 / std::sqrt(18.0 * count));
    StartBox fresh(model);
    ASSERT_TRUE(fresh.bind(default_parameters(model)));
    fresh.draw(1, 0, count - 1, again);
    EXPECT_EQ(again, y);
}

TEST(DomainOfStarts, HidesABasinAndMayBeEmpty) {
    const Model model = parse_model(bistable_model);
    sole(portrait_of(model), Outcome::extinction, Motion::steady);
    EXPECT_EQ(portrait_of(model, {3}).attractors.size(), 2);
    const Portrait none = portrait_of(model, {-1});
    EXPECT_EQ(none.reasons.at(static_cast<std::size_t>(Reason::undefined)), few_starts);
}

TEST(SetStarts, HoldInEveryCell) {
    const std::size_t cells = 12;
    const Model model = seir_with("S = [500, 1200], E = 0, I = 10, R = 'N - S - E - I'",
                                  "domain = 'R < 300'\n[space]\nsize = [1]\ncells = [12]\n"
                                  "diffusion = { S = 0.1, E = 0.1, I = 0.1, R = 0.1 }");
    for (std::size_t number = 0; number < 8; ++number) {
        const std::vector<double> x = start_values(model, number);
        ASSERT_EQ(x.size(), 4 * cells);
        EXPECT_NE(*std::min_element(x.begin(), x.begin() + cells),
                  *std::max_element(x.begin(), x.begin() + cells));
        for (std::size_t cell = 0; cell < cells; ++cell) {
            EXPECT_EQ(x[cells + cell], 0);
            EXPECT_NEAR(x[2 * cells + cell], 10, 1e-9);
            EXPECT_NEAR(x[cell] + x[3 * cells + cell], 990, 1e-9);
            EXPECT_GT(x[3 * cells + cell], 0);
            EXPECT_LT(x[3 * cells + cell], 300);
        }
    }
    const Attractor end = sole(portrait_of(model, {}, 8), Outcome::equilibrium, Motion::steady);
    expect_at(end, endemic_state, 1e-3);
    EXPECT_EQ(end.start[1], 0);
}

}  // namespace
}  // namespace omegamap
