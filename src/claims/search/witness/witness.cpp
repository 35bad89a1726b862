#include "claims/search/witness/witness.hpp"

#include <fmt/format.h>

#include "model/reader/fields.hpp"
#include "model/reader/model_entries.hpp"
#include "model/text/suggest.hpp"
#include "model/write.hpp"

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
void check_witness_version(const Entry& document) {
    const auto version = std::ranges::find(document.items, "format_version", &Entry::key);
    if (version == document.items.end()) {
        document.place.fail("this is not a witness file: it has no format_version");
    }
    if (number_of(*version) != witness_format_version) {
        version->place.fail(fmt::format("this omegamap reads witnesses of format version {} only",
                                        witness_format_version));
    }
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

}  // namespace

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
        witness_format_version, toml_string(model.claims[claim].id), name(witness.evidence));
    for (std::size_t i = 0; i < model.parameters.size(); ++i) {
        text +=
            toml_key(model.parameters[i].name) + " = " + toml_number(witness.parameters[i]) + "\n";
    }
    if (witness.evidence != Evidence::certified) {
        text += fmt::format("\n[starts]\ncount = {}\nseed = {}\n", witness.starts.count,
                            witness.starts.seed);
    }
    Model reduced = model;
    reduced.claims = {model.claims[claim]};
    return text + fmt::format("\n[model]\nname = {}\ntext = {}\n", toml_string(model.name),
                              toml_block(write_model(reduced)));
}

WitnessFile parse_witness(std::string_view text, const std::filesystem::path& file) {
    const Entry document = parse_document(decode(text, file.string()));
    check_witness_version(document);
    const Fields fields(document, "a witness",
                        {"format_version", "claim", "evidence", "parameters", "starts", "model"});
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
    return result;
}

WitnessFile load_witness(const std::filesystem::path& file) {
    return parse_witness(read_bytes(file), file);
}

}  // namespace omegamap
