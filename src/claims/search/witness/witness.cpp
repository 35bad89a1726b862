#include "claims/search/witness/witness.hpp"

#include <fmt/format.h>

#include "claims/cycles/annulus_file.hpp"
#include "model/reader/fields.hpp"
#include "model/reader/model_entries.hpp"
#include "model/text/suggest.hpp"
#include "model/write.hpp"
#include "outcome/description.hpp"

namespace omegamap {
namespace {

/// A search writes at most 32; this leaves room for a reader who wants more.
constexpr std::uint64_t most_witness_starts = 1 << 20;

/// As a block that can be read, unless it holds something that would end the block.
std::string toml_block(const std::string& text) {
    const auto is_control = [](unsigned char c) { return (c < ' ' && c != '\n') || c == 127; };
    if (text.find("'''") != std::string::npos || std::ranges::any_of(text, is_control)) {
        return toml_string(text);
    }
    return "'''\n" + text + "'''";
}

/// Before any other key, since a later format may have others.
double witness_version(const Entry& document) {
    const auto version = std::ranges::find(document.items, "format_version", &Entry::key);
    if (version == document.items.end()) {
        document.place.fail("this is not a witness file: it has no format_version");
    }
    const double number = number_of(*version);
    if (number < 1 || number > witness_format_version || number != std::floor(number)) {
        version->place.fail(
            fmt::format("this omegamap reads witnesses of format versions 1 to {} only",
                        witness_format_version));
    }
    return number;
}

std::size_t position_among(const Entry& entry, const std::vector<std::string>& names,
                           std::string_view what) {
    const auto found = std::ranges::find(names, text_of(entry));
    if (found == names.end()) {
        entry.place.fail(
            fmt::format("'{}' is not {}{}", entry.text, what, suggest_or_list(entry.text, names)));
    }
    return static_cast<std::size_t>(found - names.begin());
}

std::vector<double> witness_parameters(const Entry& table, const Model& model) {
    std::vector<double> values(model.parameters.size(), no_number);
    for (const Entry& entry : named_entries(&table)) {
        values[parameter_of(entry, model)] = number_of(entry);
    }
    for (std::size_t i = 0; i < values.size(); ++i) {
        if (std::isnan(values[i])) {
            table.key_place.fail("there is no value for '" + model.parameters[i].name + "'");
        }
    }
    return values;
}

States witness_states(const Entry& list, const Model& model) {
    if (!Description(model).shape().empty())
        list.key_place.fail("a model in space has no [[start]]; use [starts]");
    std::vector<std::string> names;
    names.reserve(model.variables.size());
    for (const Variable& variable : model.variables) names.push_back(variable.name);
    States states;
    for (const Entry& table : list_of(list)) {
        std::vector<double>& state = states.emplace_back(names.size(), no_number);
        for (const Entry& entry : named_entries(&table)) {
            const auto found = std::ranges::find(names, entry.key);
            if (found == names.end()) {
                entry.key_place.fail(fmt::format("'{}' is not a variable{}", entry.key,
                                                 suggest_or_list(entry.key, names)));
            }
            state[static_cast<std::size_t>(found - names.begin())] = number_of(entry);
        }
        for (std::size_t i = 0; i < names.size(); ++i) {
            if (std::isnan(state[i])) table.place.fail("there is no start for '" + names[i] + "'");
        }
    }
    if (states.empty()) list.key_place.fail("the list of starts is empty");
    check_count(list, states.size(), most_witness_starts, "starts");
    return states;
}

std::string starts_tables(const Model& model, const Witness& witness) {
    if (witness.states.empty() &&
        (witness.evidence != Evidence::certified || !witness.annuli.empty())) {
        return fmt::format("\n[starts]\ncount = {}\nseed = {}\n", witness.starts.count,
                           witness.starts.seed);
    }
    std::string text;
    for (const std::vector<double>& state : witness.states) {
        text += "\n[[start]]\n";
        for (std::size_t i = 0; i < state.size(); ++i)
            text += toml_key(model.variables[i].name) + " = " + toml_number(state[i]) + "\n";
    }
    return text;
}

}  // namespace

std::string start_text(const Model& model, std::span<const double> state) {
    std::string text;
    for (std::size_t i = 0; i < state.size(); ++i)
        text += fmt::format("{}{} = {}", i > 0 ? ", " : "", model.variables[i].name, state[i]);
    return text;
}

std::string parameters_text(const Model& model, std::span<const double> parameters) {
    std::string text;
    for (std::size_t i = 0; i < parameters.size(); ++i) {
        text +=
            fmt::format("{}{} = {}", i > 0 ? ", " : "", model.parameters[i].name, parameters[i]);
    }
    return text;
}

std::string write_witness(const Model& model, std::size_t claim, const Witness& witness) {
    std::string text = fmt::format(
        "# A counterexample. Check it with: omegamap verify FILE\n"
        "format_version = {}\nclaim = {}\nevidence = \"{}\"\n\n[parameters]\n",
        witness.states.empty() && witness.annuli.empty() ? 1 : 2,
        toml_string(model.claims[claim].id), name(witness.evidence));
    for (std::size_t i = 0; i < model.parameters.size(); ++i) {
        text +=
            toml_key(model.parameters[i].name) + " = " + toml_number(witness.parameters[i]) + "\n";
    }
    text += starts_tables(model, witness);
    Model reduced = model;
    reduced.claims = {model.claims[claim]};
    return text +
           fmt::format("\n[model]\nname = {}\ntext = {}\n", toml_string(model.name),
                       toml_block(write_model(reduced))) +
           write_annuli(witness.annuli);
}

WitnessFile parse_witness(std::string_view text, const std::filesystem::path& file) {
    const Entry document = parse_document(decode(text, file.string()));
    std::vector<std::string> keys{"format_version", "claim",  "evidence",
                                  "parameters",     "starts", "model"};
    if (witness_version(document) >= 2) keys.insert(keys.end(), {"start", "annuli"});
    const Fields fields(document, "a witness", keys);
    const Fields model(fields.require("model"), "[model]", {"name", "text"});
    WitnessFile result;
    result.model =
        read_model({text_of(model.require("name")),
                    decode(text_of(model.require("text")), file.string() + " (its model)"),
                    {}});
    std::vector<std::string> ids;
    ids.reserve(result.model.claims.size());
    for (const Claim& claim : result.model.claims) ids.push_back(claim.id);
    result.claim = position_among(fields.require("claim"), ids, "a claim of the model");

    Witness& witness = result.witness;
    witness.evidence = static_cast<Evidence>(position_among(
        fields.require("evidence"), {"sampled", "confirmed", "certified"}, "a kind of evidence"));
    witness.parameters = witness_parameters(fields.require("parameters"), result.model);
    witness.starts.count = search_starts;
    if (const Entry* table = fields.find("starts")) {
        const Fields starts(*table, "[starts]", {"count", "seed"});
        witness.starts.count = whole_of(starts.require("count"), 1, most_witness_starts, "starts");
        witness.starts.seed = whole_of(starts.require("seed"), 0, UINT32_MAX, "the seed");
    }
    if (const Entry* list = fields.find("start")) {
        if (fields.find("starts")) list->key_place.fail("give [[start]] or [starts], not both");
        witness.states = witness_states(*list, result.model);
    }
    if (const Entry* list = fields.find("annuli")) witness.annuli = read_annuli(*list);
    return result;
}

WitnessFile load_witness(const std::filesystem::path& file) {
    return parse_witness(read_bytes(file), file);
}

}  // namespace omegamap
