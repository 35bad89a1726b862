#include "model/files.hpp"
#include "model/start_rules.hpp"
#include "model/symbols.hpp"
#include "model/write.hpp"

namespace omegamap {
namespace {

const std::string epidemic_model = R"toml(domain = "I < S"
[parameters]
N = 1
[definitions]
others = "S + I"
[equations]
S = "-S*I"
I = "S*I - I"
R = "I"
[starts]
R = "N - others"
S = [0.5, 0.9]
I = 0.01
)toml";

std::vector<double> example_start(const Model& model) {
    StartRules rules(model);
    EXPECT_FALSE(rules.bind(default_parameters(model)));
    return rules.state();
}

TEST(StartRules, Messages) {
    expect_faults(epidemic_model,
                  {{"I = 0.01", "I = 0", 13, "0", "nothing flows into it"},
                   {"I = 0.01", "I = -1", 13, "-1", "negative"},
                   {"I = 0.01", "I = \"1/(N - 1)\"", 13, "\"1", "start of I is not a finite"},
                   {"I = 0.01", "I = \"R/2\"", 13, "\"R", "circular starts: I -> R -> I"},
                   {"I = 0.01", "I = \"I\"", 13, "\"I", "circular starts: I -> I"},
                   {"I = 0.01", "I = \"star(S)\"", 13, "star", "only claims"},
                   {"N - others", "0.1 - others", 11, "\"0.1", "negative"},
                   {"I < S", "I > S", 1, "\"I", "no start lies in the domain"},
                   {"I < S", "I + S", 1, "+", "expected a condition"}});
}

TEST(StartRules, ARemainderThatRoundsBelowZeroIsZero) {
    const std::string text = with(with(epidemic_model, "[0.5, 0.9]", "0.9"), "0.01", "0.1");
    EXPECT_EQ(example_start(parse_model(with(text, "N - others", "N - S - I"))),
              (std::vector{0.9, 0.1, 0.0}));
}

TEST(StartRules, AnInflowMayComeThroughAnotherZeroOrLater) {
    const std::string chain = "equations = { z = 'y', y = 'x', x = '-x' }\n";
    EXPECT_EQ(example_start(parse_model(chain + "starts = { x = 1, y = 0, z = 0 }")),
              (std::vector{0.0, 0.0, 1.0}));
    EXPECT_NO_THROW(parse_model("period = 'pi'\nequations.x = 'sin(t)^2 - x'\nstarts.x = 0"));
    EXPECT_THROW(parse_model("equations = { x = 'y', y = 'x' }\nstarts = { x = 0, y = 0 }"),
                 InputError);
}

TEST(StartRules, AreWrittenAndInherited) {
    const Model model = parse_model(epidemic_model);
    const Model again = parse_model(write_model(model));
    EXPECT_EQ(write_model(again), write_model(model));
    EXPECT_EQ(again.domain.value_or(Formula{}).text, "I < S");
    EXPECT_EQ(example_start(again), example_start(model));

    const Model base = load_model("cantrell-cosner");
    const std::string first = base.variables[0].name;
    const Model narrower =
        parse_model("extends = 'cantrell-cosner'\ndomain = '" + first +
                    " < top'\nparameters.top = 3\nstarts." + first + " = 'top/2'");
    EXPECT_EQ(example_start(parse_model(narrower.text))[0], 1.5);
}

TEST(StartRules, DomainIsStillAnOrdinaryName) {
    for (const std::string table : {"[parameters]", "[definitions]"}) {
        const std::string text =
            table + "\ndomain = 2\n[equations]\nx = 'domain - x'\n[starts]\nx = [1, 'domain']\n";
        EXPECT_FALSE(parse_model(text).domain);
        EXPECT_LT(example_start(parse_model("domain = 'x < 0.6*domain'\n" + text))[0], 1.2);
    }
}

}  // namespace
}  // namespace omegamap
