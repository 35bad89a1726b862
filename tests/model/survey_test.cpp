#include "model/files.hpp"

namespace omegamap {
namespace {

const std::string grid_survey = R"toml(model = "models/predator.toml"
starts = 64
seed = 7
[fixed]
d = 0.25
[axes]
r = { from = 0.01, to = 10, points = 4, scale = "log" }
K = { from = 1, to = 2, points = 11 }
[numerics]
tolerance = 1e-9
shortcuts = false
max_steps = 1e5
attractors = 8
)toml";

Survey changed_survey(const std::string& old, const std::string& fresh) {
    return parse_survey(with(grid_survey, old, fresh), predator_model);
}

TEST(Survey, HoldsWhatTheFileSaysAndIsRebuiltFromItsTexts) {
    const Scratch folder;
    folder.write("models/predator.toml", predator_model);
    const Survey loaded = load_survey(folder.write("survey.toml", grid_survey));
    for (const Survey& survey : {loaded, parse_survey(loaded.text, loaded.model.text)}) {
        EXPECT_EQ(survey.text, grid_survey);
        EXPECT_EQ(survey.model.name, "predator");
        EXPECT_EQ(std::tie(survey.starts, survey.seed, survey.samples), std::tuple(64, 7, 0));
        EXPECT_EQ(survey.parameters, (std::vector{0.5, 4.0, 0.25}));
        ASSERT_EQ(survey.axes.size(), 2U);
        EXPECT_EQ(survey.axes[0].parameter, 0U);
        EXPECT_EQ(survey.axes[0].values, (std::vector{0.01, 0.1, 1.0, 10.0}));
        EXPECT_EQ(survey.axes[1].values,
                  (std::vector{1.0, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.7, 1.8, 1.9, 2.0}));
        const Numerics& numerics = survey.numerics;
        EXPECT_EQ(std::tie(numerics.tolerance, numerics.shortcuts, numerics.max_steps,
                           numerics.attractors),
                  std::tuple(1e-9, false, 100000, 8));
    }
    EXPECT_TRUE(
        mentions(message_of([&] { load_survey(folder / "none.toml"); }), "none.toml: cannot read"));
}

TEST(Survey, TakesListedAndFallingAxes) {
    const auto values = [](const std::string& axis) {
        return changed_survey("from = 1, to = 2, points = 11", axis).axes[1].values;
    };
    EXPECT_EQ(values("values = [3, 1/2, '2']"), (std::vector{3.0, 0.5, 2.0}));
    EXPECT_EQ(values("values = [1,2]"), (std::vector{1.0, 2.0}));
    EXPECT_EQ(values("values = [1,2,3,\n4,5]"), (std::vector{1.0, 2.0, 3.0, 4.0, 5.0}));
    EXPECT_EQ(values("from = 3, to = 1, points = 3"), (std::vector{3.0, 2.0, 1.0}));
    EXPECT_EQ(values("from = 3, to = 3, points = 1"), (std::vector{3.0}));
}

TEST(Survey, SamplesABox) {
    const Survey survey =
        parse_survey("model = 'm'\nsamples = 100_000\naxes.K = { from = 1, to = 9, scale = 'log' }",
                     predator_model);
    EXPECT_EQ(survey.samples, 100000U);
    const Axis& axis = survey.axes.at(0);
    EXPECT_EQ(std::tie(axis.parameter, axis.from, axis.to), std::tuple(1, 1, 9));
    EXPECT_EQ(axis.scale, Scale::log);
    EXPECT_TRUE(axis.values.empty());
}

TEST(Survey, ReadsEverySeedExactly) {
    EXPECT_EQ(changed_survey("7", "18446744073709551615").seed, UINT64_MAX);
    EXPECT_EQ(changed_survey("7", "9007199254740993").seed, (1ULL << 53) + 1);
    EXPECT_EQ(changed_survey("7", "+9007199254740993").seed, (1ULL << 53) + 1);
    EXPECT_EQ(changed_survey("7", "0xff").seed, 255U);
    EXPECT_EQ(changed_survey("7", "010").seed, 10U);
}

TEST(Survey, MayFixButNotSweepAParameterWithANameOfTheAtlas) {
    for (const std::string name : {"count", "sample", "attractor_period"}) {
        const std::string model = with(predator_model, "K = 4", "K = 4\n" + name + " = 1");
        EXPECT_NO_THROW(parse_survey(with(grid_survey, "d = 0.25", name + " = 2"), model));
        const std::string swept = with(grid_survey, "K = ", name + " = ");
        expect_message(message_of([&] { parse_survey(swept, model); }), "survey",
                       {"", name, 8, name, "the atlas keeps"});
    }
}

TEST(Survey, RefusesWithFileLineCaretAndCause) {
    const std::vector<Fault> faults{
        {"starts = 64", "strats = 64", 2, "strats", "did you mean 'starts'?"},
        {"64", "0", 2, "0", "at least 1"},
        {"64", "1,024", 2, ",024", "comma"},
        {"64", "10.000", 2, "10.000", "without a point"},
        {"7", "-1", 3, "-1", "at least 0"},
        {"7", "18446744073709551616", 3, "18", "limit"},
        {"d = 0.25", "D = 0.25", 5, "D", "did you mean 'd'?"},
        {"d = 0.25", "samples = 5", 5, "samples", "top of the file"},
        {"d = 0.25", "K = 1", 8, "K", "both fixed, at survey:5, and swept"},
        {"seed = 7", "samples = 7", 7, "points", "no 'points'"},
        {"from = 0.01", "from = 0", 7, "{", "logarithmic"},
        {"to = 10", "to = 30", 7, "30", "max is 20"},
        {", points = 11", "", 8, "K", "needs 'points'"},
        {"points = 11", "points = 1", 8, "1 }", "both ends"},
        {"points = 11", "values = [1]", 8, "from", "no 'from'"},
        {"to = 2", "to = 1", 8, "{", "twice"},
        {"from = 1, to = 2, points = 11", "values = [0,5, 1,5]", 8, ",5", "decimal comma"},
        {"from = 1, to = 2, points = 11", "values = [1 -2]", 8, "-2", "one number"},
        {"from = 1, to = 2, points = 11", "values = []", 8, "[", "empty"},
        {"{ from = 1, to = 2, points = 11 }", "[1, 2]", 8, "[", "an axis is"},
        {"from = 1, ", "from = 0, ", 6, "axes", "K = 0, the start box of x"},
        {"1e-9", "1", 10, "1", "tolerance"},
        {"false", "no", 11, "no", "true or false"},
        {"[fixed]", "[equations]", 4, "equations", "model file"}};
    for (const Fault& fault : faults) {
        expect_message(message_of([&] { changed_survey(fault.old, fault.fresh); }), "survey",
                       fault);
    }
}

}  // namespace
}  // namespace omegamap
