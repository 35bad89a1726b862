#include "model/text/suggest.hpp"

#include <algorithm>
#include <numeric>

#include "expr/text/unicode.hpp"
#include "model/limits.hpp"
#include "model/text/keys.hpp"

namespace omegamap {
namespace {

/// More choices than this do not fit a message.
constexpr std::size_t most_listed = 20;

/// Insertions, deletions, replacements and swaps of neighbours.
std::size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<std::size_t> older, previous, row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (std::size_t i = 1; i <= a.size(); ++i) {
        older.swap(previous);
        previous = row;
        row[0] = i;
        for (std::size_t j = 1; j <= b.size(); ++j) {
            row[j] = std::min(
                {previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] != b[j - 1])});
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                row[j] = std::min(row[j], older[j - 2] + 1);
            }
        }
    }
    return row.back();
}

}  // namespace

std::string likeness(std::string_view word) {
    static const std::vector<std::string_view> greek{
        "alpha", "beta",   "gamma",   "delta", "epsilon", "zeta",    "eta",  "theta", "iota",
        "kappa", "lambda", "mu",      "nu",    "xi",      "omicron", "pi",   "rho",   "sigma",
        "sigma", "tau",    "upsilon", "phi",   "chi",     "psi",     "omega"};
    std::string result;
    for (std::size_t offset = 0; offset < word.size();) {
        auto [code, size, valid] = character_at(word, offset);
        offset += size;
        if (code >= U'Α' && code <= U'Ω') code += U'α' - U'Α';
        code = code == U'ϵ' ? U'ε' : code == U'ϕ' ? U'φ' : code == U'ϑ' ? U'θ' : code;
        if (code >= U'α' && code <= U'ω') {
            result += greek[code - U'α'];
        } else if (code != '_') {
            append_utf8(result, code);
        }
    }
    return lower_case(result).substr(0, max_name_bytes);
}

std::string lower_case(std::string_view text) {
    std::string result(text);
    for (char& letter : result) {
        if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
    }
    return result;
}

std::string suggest_nearest(std::string_view word, const std::vector<std::string>& known) {
    const std::string wanted = likeness(word);
    // One slip in three letters; any two single letters are one slip apart, so allow those none.
    std::size_t bound = (wanted.size() + 1) / 3 + 1;
    const std::string* nearest = nullptr;
    for (const std::string& candidate : known) {
        const std::size_t distance = edit_distance(wanted, likeness(candidate));
        if (distance >= bound) continue;
        bound = distance;
        nearest = &candidate;
    }
    return nearest ? "; did you mean '" + *nearest + "'?" : "";
}

std::string suggest_or_list(std::string_view word, const std::vector<std::string>& known) {
    std::string result = suggest_nearest(word, known);
    if (!result.empty() || known.empty()) return result;
    for (std::size_t i = 0; i < std::min(known.size(), most_listed); ++i) {
        result += (i == 0 ? "; the choices are " : ", ") + known[i];
    }
    return known.size() > most_listed ? result + ", ..." : result;
}

std::string suggest_key(std::string_view key, const std::vector<std::string>& known) {
    const auto has = [](const std::vector<std::string>& keys, std::string_view word) {
        return std::find(keys.begin(), keys.end(), word) != keys.end();
    };
    const std::string word = lower_case(key);
    const bool at_top = known == model_keys || known == survey_keys;
    if (!at_top && (has(model_keys, word) || has(survey_keys, word))) {
        return "; '" + word + "' belongs at the top of the file, before any [table]";
    }
    return suggest_or_list(key, known);
}

std::string suggest_product(std::string_view word, const std::vector<std::string>& known) {
    if (word.size() > max_name_bytes) return "";
    // products[i] spells the first i bytes, if anything does.
    std::vector<std::string> products(word.size() + 1);
    for (std::size_t i = 0; i < word.size(); ++i) {
        if (i > 0 && products[i].empty()) continue;
        for (const std::string& name : known) {
            if (!word.substr(i).starts_with(name) || !products[i + name.size()].empty()) continue;
            products[i + name.size()] = i == 0 ? name : products[i] + "*" + name;
        }
    }
    return products.back().empty() ? "" : "; for a product, write " + products.back();
}

}  // namespace omegamap
