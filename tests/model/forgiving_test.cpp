// Files as people make them give what a clean file gives.
#include <clocale>
#include <locale>

#include "expr/text/print.hpp"
#include "model/files.hpp"
#include "model/write.hpp"

namespace omegamap {
namespace {

/// All that a model says, apart from how its formulas were spelt.
std::string meaning_of(const std::string& text) {
    Model model = parse_model(text);
    const auto tidy = [](Formula& formula) { formula.text = print_expression(formula.tree); };
    for (Definition& definition : model.definitions) tidy(definition.formula);
    for (Variable& variable : model.variables) {
        for (Formula* formula : {&variable.equation, &variable.from, &variable.to}) tidy(*formula);
    }
    return write_model(model);
}

std::string everywhere(const std::string& text, char old, const std::string& fresh) {
    std::string result;
    for (const char byte : text) result += byte == old ? fresh : std::string(1, byte);
    return result;
}

std::string utf16(const std::u16string& text, bool big_endian) {
    std::string bytes;
    for (const char16_t unit : text) {
        bytes += static_cast<char>(big_endian ? unit >> 8 : unit & 0xff);
        bytes += static_cast<char>(big_endian ? unit & 0xff : unit >> 8);
    }
    return bytes;
}

TEST(Forgiving, EncodingsAndLineEnds) {
    const std::string& clean = predator_model;
    const std::u16string wide(clean.begin(), clean.end());
    for (const std::string& bytes :
         {"\xef\xbb\xbf" + clean, everywhere(clean, '\n', "\r\n"), everywhere(clean, '\n', "\r"),
          clean + "\x1a", utf16(u"\ufeff" + wide, false), utf16(u"\ufeff" + wide, true),
          utf16(wide, false), utf16(wide, true)}) {
        EXPECT_EQ(parse_model(bytes).text, clean);
    }
    EXPECT_EQ(parse_model(utf16(u"\ufeff# β 𝛽\r\n" + wide, false)).text, "# β 𝛽\n" + clean);
    EXPECT_EQ(parse_model("# M\xfcller \x96 \x93x\x94\n" + clean).text, "# Müller – “x”\n" + clean);
    EXPECT_EQ(meaning_of("# \x81\x8d\x85\x0c \x95\x5c\n" + clean), meaning_of(clean));
    EXPECT_TRUE(mentions(message_of([] { parse_model(std::string("\x89HDF\r\n\x1a\n\0\0", 10)); }),
                         "not a text file"));
}

TEST(Forgiving, OutsideCommentsOnlyTheWesternCodePageIsAssumed) {
    const auto titled = [](const std::string& title) {
        return parse_model(with(predator_model, "\"Predator and prey\"", title)).title;
    };
    EXPECT_EQ(titled("\x93"
                     "Caf\xe9\xa0\x96 M\xfcller\x94"),
              "Café\u00a0– Müller");
    EXPECT_EQ(titled("'αβ' # \xc2\xee\xeb\xea"), "αβ");
    EXPECT_TRUE(mentions(message_of([&] { titled("'\xc2\xee\xeb\xea'"); }),
                         "model:1: this text is in an unknown code page"));
}

TEST(Forgiving, SpellingsOfKeysAndValues) {
    const std::string expected = meaning_of(predator_model);
    const std::vector<std::pair<std::string, std::string>> changes{
        {"K = 4", "\u00a0K\u00a0=\u202f4\u00a0\u200b# four"},
        {"K = 4", "K = 4."},
        {"K = 4", "K = \"4\""},
        {"K = 4", "K = +4"},
        {"K = 4", "K = 2²"},
        {"K = 4", "K = '10 − 6'"},
        {"K = 4", "K = '1*10-6'"},
        {"K = 4", "K = 0.04×100"},
        {"K = 4", "𝐾 = 12/3"},
        {"K = 4", "K = { Default = ‘4’ }"},
        {"0.5", ".5"},
        {"0.5", "1/2"},
        {"0.5", "“1/2”"},
        {"d = 1e-3", "d = 1E−3"},
        {"d = 1e-3", "d = 1×10⁻³"},
        {"d = 1e-3", "d = 0.00_1"},
        {"[0.01, 10]", "[\n.01, # low\n1_0,\n]"},
        {"\"growth\"", "“growth”"},
        {"\"growth\"", "\"growth”"},
        {"\"growth\"", "“growth\""},
        {"\"1 + x^2\"", "“1\u00a0+ x²”"},
        {"\"1 + x^2\"", "1 + x**2"},
        {"\"1 + x^2\"", "\"\"\"\n1 + \\\n  x^2\"\"\""},
        {"\"1 + x^2\"", "'''1\n+ x^2'''"},
        {"r*x*(1 - x/K)", "r·x×(1 − x/K)"},
        {"[parameters]", "[ Parameters ]"},
        {"[definitions]", "[deﬁnitions]"},
        {"title", "TITLE"},
        {"title", "```toml\ntitle"},
        {"\"linear\"", "Linear"},
        {"[[claims]]", "[[Claims]]"},
        {"[[claims]]", "[claims]"},
        {"then", "Then"}};
    for (const auto& [old, fresh] : changes) {
        EXPECT_EQ(meaning_of(with(predator_model, old, fresh)), expected) << fresh;
    }
}

TEST(Forgiving, TextIsKeptAsWritten) {
    const auto title = [](const std::string& written) {
        return parse_model(with(predator_model, "\"Predator and prey\"", written)).title;
    };
    EXPECT_EQ(title("\"The “best” – no. #1, 0,5\" # \"x\""), "The “best” – no. #1, 0,5");
    EXPECT_EQ(title("‘Holling’s disc’"), "Holling’s disc");
    EXPECT_EQ(title("'''\n\\n\"\n''''"), "\\n\"\n'");
    EXPECT_EQ(title("\"\"\"\\\n \u2c80\"\"\""), "\u2c80");
    EXPECT_EQ(title("“a\\b”"), "a\\b");
}

TEST(Forgiving, ALineBreakBeforeUIsNotLaTeX) {
    const Model model = parse_model("equations.u = \"\"\"1 -\nu\"\"\"\nstarts.u = [1, 2]");
    EXPECT_EQ(parse_model(write_model(model)).variables[0].equation.text, "1 -\nu");
}

TEST(Forgiving, GreekNamesAndTheCaseOfBuiltInModels) {
    const Model model = parse_model(
        "[parameters]\nµ = 2\nβ₁ = 3\n[equations]\nξ = '𝛽1 - μ*ξ'\n[starts]\nξ = [1, 2]");
    EXPECT_EQ(model.parameters[0].name, "μ");
    EXPECT_EQ(model.parameters[1].name, "β1");
    std::string name(built_in_models().front().name);
    name[0] = static_cast<char>(name[0] - 'a' + 'A');
    EXPECT_EQ(load_model(name).name, built_in_models().front().name);
}

TEST(Forgiving, AssignmentsOnTheCommandLine) {
    const Model model = parse_model(predator_model);
    const auto assign = [&](const std::vector<std::string>& assignments) {
        return assign_parameters(model, assignments);
    };
    EXPECT_EQ(assign({"r=1/3", "d=−5×10⁻³"}), (std::vector{1.0 / 3, 4.0, -5e-3}));
    for (const char* text : {"K=.5", "K = 5E-1", "K\u00a0=“0.5”", "K='1/2'", "𝐾=1-.5"}) {
        EXPECT_EQ(assign({text})[1], 0.5) << text;
    }
    EXPECT_EQ(message_of([&] { assign({"k=1"}); }),
              "command line: unknown parameter 'k' of model; did you mean 'K'?\n    k=1\n    ^");
    const std::vector<std::pair<std::string, std::string>> refusals{
        {"K=0,5", "decimal comma"},
        {"K=4×10−3", "write 10^-3"},
        {"K=4 · 10-3", "write 10^-3"},
        {"K=4×103", "write 10^3"},
        {"K", "NAME=VALUE"},
        {"K=", "empty"},
        {"K=\"", "unexpected"},
        {"K=nan", "expected a number"},
        {"K=1/0", "finite"},
        {"r=-1", "min is 0"},
        {"x=1", "is a variable"},
        {"W=1", "is a definition"},
        {"K=0", "model:13: with these"}};
    for (const auto& refusal : refusals) {
        EXPECT_TRUE(mentions(message_of([&] { assign({refusal.first}); }), refusal.second));
    }
    EXPECT_TRUE(mentions(message_of([&] { assign({"K=1", "K=2"}); }), "twice"));
}

TEST(Forgiving, TheLocaleChangesNothing) {
    struct German : std::numpunct<char> {
        char do_decimal_point() const override { return ','; }
        char do_thousands_sep() const override { return '.'; }
        std::string do_grouping() const override { return "\3"; }
    };
    const std::string text = with(predator_model, "K = 4", "K = 1234.5/2");
    const std::string expected = meaning_of(text);
    const std::locale before = std::locale::global(std::locale(std::locale(), new German));
    std::setlocale(LC_ALL, "de_DE.UTF-8");  // the C library's too, where it is installed
    const std::string found = meaning_of(text);
    std::locale::global(before);
    EXPECT_EQ(found, expected);
    EXPECT_TRUE(mentions(found, "617.25"));
}

}  // namespace
}  // namespace omegamap
