#include <numbers>

#include "model/files.hpp"
#include "model/symbols.hpp"
#include "model/write.hpp"

namespace omegamap {
namespace {

TEST(Model, HoldsWhatTheFileSaysInTheFilesOrder) {
    const Model model = parse_model(predator_model, "some/where/predator.toml");
    EXPECT_EQ(model.name, "predator");
    EXPECT_EQ(model.title, "Predator and prey");
    EXPECT_EQ(model.text, predator_model);
    EXPECT_EQ(default_parameters(model), (std::vector{0.5, 4.0, 1e-3}));
    const Parameter& r = model.parameters[0];
    EXPECT_EQ(std::tie(r.from, r.to, r.min, r.max, r.about), std::tuple(0.01, 10, 0, 20, "growth"));
    EXPECT_EQ(std::tie(model.parameters[1].from, model.parameters[1].to), std::tuple(0.04, 400));
    EXPECT_EQ(model.definitions[0].name, "W");
    ASSERT_EQ(model.variables.size(), 2U);
    EXPECT_EQ(model.variables[0].name, "y");
    EXPECT_EQ(model.variables[0].scale, Scale::linear);
    const Variable& x = model.variables[1];
    EXPECT_EQ(x.scale, Scale::log);
    EXPECT_EQ(x.equation.where, "some/where/predator.toml:11");
    EXPECT_EQ(value_of(model, x.to, default_parameters(model)), 8);
    ASSERT_EQ(model.claims.size(), 1U);
    EXPECT_EQ(model.claims[0].hypothesis->text, "star(x) > K/2");
    EXPECT_FALSE(model.claims[0].both_ways || model.claims[0].given || model.period || model.space);
}

const std::string every_feature = R"toml(title = "A \"title\"\twith \\ and\nlines"
period = "2*pi/Ω"
signed = ["z"]
[parameters]
"Ω" = 3
a = { default = -2, max = -1 }
[definitions]
peak = "limsup(u)"
[equations]
u = "u*(1 + sin(Ω*t) - u)"
z = "a*z + u"
[starts]
u = [0.1, 1]
z = [-1, 1]
[space]
size = ["Ω", 2]
cells = [8, 4]
diffusion = { z = 0, u = "-a" }
boundary = { z = 1 }
[[claims]]
id = "example-1.2"
source = "Example 1.2"
at = { a = -3 }
given = "0 < Ω < 5"
iff = "sigma1(u, mean(alone(u))) > 0"
then = "peak < 2 and not dies(u) or attractors(limit_cycle) == attractors or stable_at(1, a)"
)toml";

void expect_every_feature(const Model& model) {
    const auto value = [&](const Formula& formula) {
        return value_of(model, formula, default_parameters(model));
    };
    EXPECT_EQ(model.title, "A \"title\"\twith \\ and\nlines");
    EXPECT_DOUBLE_EQ(value(model.period.value()), 2 * std::numbers::pi / 3);
    EXPECT_EQ(std::tie(model.parameters[1].from, model.parameters[1].to), std::tuple(-200, -1));
    EXPECT_FALSE(model.variables[0].is_signed);
    EXPECT_TRUE(model.variables[1].is_signed);
    EXPECT_EQ(model.variables[1].scale, Scale::linear);
    const Space& space = model.space.value();
    EXPECT_EQ(space.cells, (std::vector<std::size_t>{8, 4}));
    EXPECT_EQ(std::tuple(value(space.size[0]), value(space.size[1])), std::tuple(3, 2));
    EXPECT_EQ(std::tuple(value(space.diffusion[0]), value(space.diffusion[1])), std::tuple(2, 0));
    EXPECT_EQ(std::tuple(value(space.boundary[0]), value(space.boundary[1])), std::tuple(0, 1));
    const Claim& claim = model.claims.at(0);
    EXPECT_EQ(std::tie(claim.id, claim.source), std::tuple("example-1.2", "Example 1.2"));
    EXPECT_EQ(std::tie(claim.at.at(0).parameter, claim.at.at(0).value), std::tuple(1, -3));
    EXPECT_TRUE(claim.both_ways && claim.given && claim.hypothesis);
}

TEST(Model, HasEveryFeatureBeforeAndAfterWriting) {
    const Model model = parse_model(every_feature);
    expect_every_feature(model);
    expect_every_feature(parse_model(write_model(model)));
}

TEST(Model, EveryBuiltInOneLoadsAndStandsAlone) {
    ASSERT_FALSE(built_in_models().empty());
    std::string_view previous;
    for (const BuiltIn& built_in : built_in_models()) {
        EXPECT_LT(std::exchange(previous, built_in.name), built_in.name);
        const Model model = load_model(std::string(built_in.name));
        EXPECT_EQ(model.name, built_in.name);
        EXPECT_EQ(model.text.find("\nextends"), std::string::npos);
        EXPECT_EQ(write_model(parse_model(model.text)), write_model(model));
    }
}

TEST(Extends, AddsAndReplacesAndNeedsNoFileAfterwards) {
    Model model;
    {
        const Scratch folder;
        folder.write("deep/base.toml", predator_model);
        folder.write("deep/middle.toml", "extends = 'base.toml'\n[parameters]\nr = 30\nW = 2\n");
        model = load_model(folder.write("top.toml", R"toml(extends = 'deep\middle.toml'
            definitions = { K = "2*r" }
            equations = { z = "y - z", y = "-d*y" }
            starts = { z = [1, 2] }
            claims = [{ id = "new", then = "permanent" }, { id = "lemma-1", then = "stable" }])toml"));
    }
    for (const Model& read : {model, parse_model(model.text)}) {
        EXPECT_EQ(read.title, "Predator and prey");
        EXPECT_EQ(default_parameters(read), (std::vector{30.0, 1e-3, 2.0}));
        ASSERT_EQ(read.variables.size(), 3U);
        EXPECT_EQ(read.variables[0].equation.text, "-d*y");
        EXPECT_EQ(value_of(read, read.variables[1].to, default_parameters(read)), 120);
        ASSERT_EQ(read.claims.size(), 2U);
        EXPECT_EQ(read.claims[0].conclusion.text, "stable");
        EXPECT_FALSE(read.claims[0].hypothesis);
    }
}

TEST(Extends, MergesSpaceAndDropsAnExampleWhoseParameterIsGone) {
    const Scratch folder;
    folder.write("base.toml", every_feature);
    const Model model = load_model(folder.write(
        "top.toml", "extends = 'base.toml'\ndefinitions.a = '-Ω'\nspace.diffusion.z = 5\n"));
    EXPECT_TRUE(model.claims.empty());
    EXPECT_TRUE(model.variables[1].is_signed);
    EXPECT_EQ(model.space->diffusion[0].text, "-a");
    EXPECT_EQ(model.space->diffusion[1].text, "5");
}

std::string parameter_names(const Model& model) {
    std::string names;
    for (const Parameter& parameter : model.parameters) names += parameter.name + " ";
    return names;
}

TEST(Extends, LeavesOutAParameterThatOnlyReplacedEntriesUsed) {
    const Scratch folder;
    folder.write("base.toml", with(predator_model, "K = 4", "K = 4\nidle = 1"));
    folder.write("middle.toml", "extends = 'base.toml'\nequations.y = 'eaten - y'\n");
    const auto names = [&](const std::string& lines) {
        return parameter_names(parse_model("extends = 'middle.toml'\n" + lines, folder / "m"));
    };
    EXPECT_EQ(names(""), "r K idle ");
    EXPECT_EQ(names("equations.x = '1 - x'"), "K idle ");
    for (const char* keeps : {"parameters.d = 2", "definitions.W = '1 + d²'",
                              "[[claims]]\nid = 'c'\nat.d = 1\nthen = 'stable'"}) {
        EXPECT_EQ(names(keeps), "r K idle d ") << keeps;
    }
    EXPECT_EQ(parameter_names(load_model("zeng-bai-li-3.2")), "Omega ");
}

TEST(Extends, RefusesAReplacementThatMissesItsTarget) {
    const auto message = [](const std::string& lines) {
        return message_of([&] { parse_model("extends = 'khellaf-hamri'\n" + lines); });
    };
    EXPECT_TRUE(mentions(message("parameters.K = 2"), "model:2: 'K' replaces nothing"));
    EXPECT_TRUE(mentions(message("parameters.β = 2"), "did you mean 'beta'?"));
    EXPECT_TRUE(mentions(message("definitions.Gamma = 'a'"), "did you mean 'gamma'?"));
    EXPECT_EQ(message("parameters.K = 2\ndefinitions.k = '2*K'"), "accepted");
    EXPECT_EQ(message("parameters.idle = 2"), "accepted");
}

TEST(Extends, BlamesTheFileAtFault) {
    const Scratch folder;
    const auto load = [&](const std::string& name) {
        return message_of([&] { load_model(name, folder / ""); });
    };
    folder.write("bad.toml", with(predator_model, "d*y", "dd*y"));
    folder.write("a.toml", "extends = 'bad.toml'");
    EXPECT_TRUE(mentions(load("a.toml"), "bad.toml:10: unknown name 'dd'"));
    folder.write("b.toml", "extends = 'c.toml'");
    folder.write("c.toml", "\nextends = './b.toml'");
    EXPECT_TRUE(mentions(load("b.toml"), "c.toml:2: circular extends"));
    folder.write("d.toml", "extends = 'bad'");
    EXPECT_TRUE(mentions(load("d.toml"), "did you mean 'bad.toml'?"));
    const std::string built_in(built_in_models().front().name);
    EXPECT_TRUE(mentions(load(built_in + "x"), "did you mean '" + built_in + "'?"));
    EXPECT_TRUE(mentions(load("."), "folder"));
}

}  // namespace
}  // namespace omegamap
