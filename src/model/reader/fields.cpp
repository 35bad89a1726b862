#include "model/reader/fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numbers>
#include <set>

#include "expr/evaluator.hpp"
#include "expr/text/parse.hpp"
#include "expr/text/unicode.hpp"
#include "model/text/suggest.hpp"

namespace omegamap {
namespace {

/// A double of this size or more may be a rounded whole number.
constexpr double first_inexact_whole = 0x1p53;

/// The text, less the underscores that TOML allows between the digits of a number.
std::string without_separators(const std::string& text) {
    std::string result;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const bool separator =
            text[i] == '_' && i > 0 && is_digit(text[i - 1]) && is_digit(text[i + 1]);
        if (!separator) result += text[i];
    }
    const char* const begin = result.data() + (result.starts_with('+') ? 1 : 0);
    const char* const end = result.data() + result.size();
    double ignored = 0;
    return std::from_chars(begin, end, ignored).ptr == end ? result : text;
}

/// As in 10.000, which in much of Europe is ten thousand.
bool has_thousands_point(std::string_view text) {
    const std::size_t point = text.find_first_not_of("0123456789");
    return point >= 1 && point <= 3 && text.size() == point + 4 && text[point] == '.' &&
           text.find_last_not_of("0123456789") == point;
}

/// In extended precision, so that 5*10^-3 rounds as 5e-3 does.
long double constant_value(const Entry& entry, const Tree& tree) {
    if (tree.op == Op::number) {
        long double value = tree.value;
        std::from_chars(tree.text.data(), tree.text.data() + tree.text.size(), value);
        return value;
    }
    if (tree.op == Op::name && tree.text == "pi") return std::numbers::pi_v<long double>;
    if (tree.op == Op::name || tree.op > Op::max) {
        entry.inside(tree.offset)
            .fail(fmt::format("expected a number such as 0.5, 1e-3 or 1/3, not '{}'", entry.text));
    }
    const long double first = constant_value(entry, tree.arguments.front());
    const long double last =
        tree.arguments.size() == 1 ? first : constant_value(entry, tree.arguments.back());
    const long double value = operate(tree.op, first, last);
    if (!std::isfinite(value)) entry.inside(tree.offset).fail("this is not a finite number");
    return value;
}

bool has_name(const Tree& tree) {
    return (tree.op == Op::name && tree.text != "pi") ||
           std::ranges::any_of(tree.arguments, has_name);
}

/// In double quotes these are an escape and the rest of the word, so \nu would be read as u.
void refuse_latex(const Entry& entry) {
    const std::string_view file = entry.place.source->text;
    if (file.substr(entry.place.offset, 1) != "\"") return;
    const std::size_t begin = entry.place.offset;
    const std::string_view written =
        file.substr(begin, entry.inside(entry.text.size()).offset - begin);
    for (const char* word : {"\\beta", "\\frac", "\\nu", "\\rho", "\\tau", "\\theta", "\\times"}) {
        if (const std::size_t found = written.find(word); found != written.npos) {
            Place{entry.place.source, begin + found}.fail(
                "this looks like LaTeX; write names without a backslash, and * and / for "
                "operators");
        }
    }
}

void expect_table(const Entry& entry) {
    if (entry.kind == Entry::Kind::table) return;
    entry.place.fail(
        fmt::format("'{0}' must be a table: [{0}] on a line of its own, or {{ ... }}", entry.key));
}

}  // namespace

Fields::Fields(const Entry& table, std::string what, const std::vector<std::string>& keys)
    : table_(&table), what_(std::move(what)) {
    expect_table(table);
    for (const Entry& item : table.items) {
        const std::string key = lower_case(item.key);
        if (std::find(keys.begin(), keys.end(), key) == keys.end()) {
            item.key_place.fail(
                fmt::format("unknown key '{}' in {}{}", item.key, what_, suggest_key(key, keys)));
        }
        if (find(key) != &item) item.key_place.fail(fmt::format("'{}' is given twice", key));
    }
}

const Entry* Fields::find(std::string_view key) const {
    for (const Entry& item : table_->items) {
        if (lower_case(item.key) == key) return &item;
    }
    return nullptr;
}

const Entry& Fields::require(std::string_view key) const {
    const Entry* const found = find(key);
    if (!found) table_->key_place.fail(fmt::format("{} needs '{}'", what_, key));
    return *found;
}

const std::vector<Entry>& named_entries(const Entry* table) {
    static const std::vector<Entry> none;
    if (!table) return none;
    expect_table(*table);
    // Two spellings may have one plain form.
    std::set<std::string_view> seen;
    for (const Entry& item : table->items) {
        if (!seen.insert(item.key).second) {
            item.key_place.fail(fmt::format("'{}' is given twice", item.key));
        }
    }
    return table->items;
}

const std::vector<Entry>& list_of(const Entry& entry) {
    if (entry.kind != Entry::Kind::list) {
        entry.place.fail(fmt::format("'{}' must be a list: [..., ...]", entry.key));
    }
    return entry.items;
}

std::vector<Entry> one_or_more(const Entry& entry) {
    return entry.kind == Entry::Kind::list ? entry.items : std::vector{entry};
}

const std::vector<Entry>& pair_of(const Entry& entry) {
    if (entry.kind != Entry::Kind::list || entry.items.size() != 2) {
        entry.place.fail(fmt::format("'{}' must be two values, [from, to]{}", entry.key,
                                     entry.items.size() > 2 && entry.kind == Entry::Kind::list
                                         ? "; is there a decimal comma?"
                                         : ""));
    }
    return entry.items;
}

const std::string& text_of(const Entry& entry) {
    if (entry.kind != Entry::Kind::text) {
        entry.place.fail(fmt::format("'{}' must be a single value, not a {}", entry.key,
                                     entry.kind == Entry::Kind::list ? "list" : "table"));
    }
    if (const std::size_t zero = entry.text.find('\0'); zero != std::string::npos) {
        entry.inside(zero).fail("text cannot hold the character U+0000");
    }
    return entry.text;
}

Tree tree_of(const Entry& entry) {
    const std::string& text = text_of(entry);
    refuse_latex(entry);
    try {
        return parse_expression(without_separators(text));
    } catch (const SyntaxError& error) {
        const bool second_entry = !entry.is_quoted() && entry.place.source->is_file() &&
                                  entry.text[error.offset()] == '=';
        entry.inside(error.offset())
            .fail(second_entry
                      ? "a second '='; each entry takes a line of its own, or a comma in { ... }"
                      : error.what());
    }
}

void refuse_bare_sum(const Entry& entry, const Tree& tree) {
    if (tree.op != Op::add && tree.op != Op::subtract) return;
    if (entry.is_quoted() || !entry.place.source->is_file() || has_name(tree)) return;
    entry.inside(tree.offset).fail("expected one number; if this is a sum, put it in quotes");
}

double number_of(const Entry& entry) {
    const Tree tree = tree_of(entry);
    if (tree.op == Op::number) return tree.value;
    if (tree.op == Op::negate && tree.arguments[0].op == Op::number) {
        return 0.0 - tree.arguments[0].value;
    }
    const auto precise = constant_value(entry, tree);
    refuse_bare_sum(entry, tree);
    const auto value = static_cast<double>(precise);
    if (!std::isfinite(value) || (value == 0 && precise != 0)) {
        entry.place.fail("this number is beyond the range of double precision");
    }
    return value + 0.0;  // turns -0 into 0
}

std::uint64_t whole_of(const Entry& entry, std::uint64_t least, std::uint64_t most,
                       std::string_view what) {
    const std::string text = without_separators(text_of(entry));
    if (has_thousands_point(text)) {
        entry.place.fail(
            fmt::format("'{}' is a whole number; write it without a point", entry.key));
    }
    const bool hexadecimal = text.starts_with("0x");
    const char* const end = text.data() + text.size();
    std::uint64_t whole = 0;
    const std::size_t prefix = hexadecimal ? 2 : text.starts_with('+') ? 1 : 0;
    const auto read = std::from_chars(text.data() + prefix, end, whole, hexadecimal ? 16 : 10);
    bool negative = false;
    if (read.ec != std::errc() || read.ptr != end) {
        const double value = number_of(entry);
        if (value != std::floor(value)) {
            entry.place.fail(fmt::format("'{}' must be a whole number", entry.key));
        }
        if (value >= first_inexact_whole) {
            entry.place.fail(fmt::format("{} is too large: the limit on {} is {}{}", entry.text,
                                         what, most, most >> 53 ? ", written in digits" : ""));
        }
        negative = value < 0;
        whole = negative ? 0 : static_cast<std::uint64_t>(value);
    }
    if (negative || whole < least) {
        entry.place.fail(fmt::format("'{}' must be at least {}", entry.key, least));
    }
    if (whole > most) {
        entry.place.fail(fmt::format("{} is too large: the limit on {} is {}", whole, what, most));
    }
    return whole;
}

bool truth_of(const Entry& entry) {
    const std::string word = lower_case(text_of(entry));
    if (word != "true" && word != "false") {
        entry.place.fail(fmt::format("'{}' must be true or false", entry.key));
    }
    return word == "true";
}

Scale scale_of(const Entry& entry) {
    const std::string word = lower_case(text_of(entry));
    if (word != "linear" && word != "log") {
        entry.place.fail(fmt::format(R"(the scale is "linear" or "log", not '{}')", entry.text));
    }
    return word == "log" ? Scale::log : Scale::linear;
}

void check_count(const Entry& entry, std::uint64_t count, std::uint64_t limit,
                 std::string_view what) {
    if (count <= limit) return;
    entry.key_place.fail(fmt::format("too many {0}: the limit on {0} is {1}", what, limit));
}

std::size_t parameter_of(const Entry& entry, const Model& model) {
    const auto named = [&](const auto& item) { return item.name == entry.key; };
    const auto found = std::find_if(model.parameters.begin(), model.parameters.end(), named);
    if (found != model.parameters.end()) return found - model.parameters.begin();
    const bool variable = std::any_of(model.variables.begin(), model.variables.end(), named);
    if (variable || std::any_of(model.definitions.begin(), model.definitions.end(), named)) {
        entry.key_place.fail(fmt::format("'{}' is a {} of {}, not a parameter", entry.key,
                                         variable ? "variable" : "definition", model.name));
    }
    std::vector<std::string> names;
    names.reserve(model.parameters.size());
    for (const Parameter& parameter : model.parameters) names.push_back(parameter.name);
    entry.key_place.fail(fmt::format("unknown parameter '{}' of {}{}", entry.key, model.name,
                                     suggest_key(entry.key, names)));
}

double value_for(const Entry& entry, const Parameter& parameter) {
    const double value = number_of(entry);
    if (value < parameter.min || value > parameter.max) {
        const bool low = value < parameter.min;
        entry.place.fail(fmt::format("{} = {} is outside its bounds: the model's {} is {}",
                                     parameter.name, value, low ? "min" : "max",
                                     low ? parameter.min : parameter.max));
    }
    return value;
}

}  // namespace omegamap
