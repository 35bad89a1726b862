#include "model/reader/inheritance.hpp"

#include <fmt/format.h>

#include <map>

#include "expr/text/unicode.hpp"
#include "model/text/suggest.hpp"

namespace omegamap {
namespace {

/// Runs of letters and digits, so that a formula need not be well formed yet.
void add_words(const Entry& entry, std::set<std::string>& words) {
    const std::string text = plain(entry.text) + ' ';
    std::size_t begin = 0;
    for (std::size_t offset = 0; offset < text.size();) {
        const auto [code, size, valid] = character_at(text, offset);
        if (!is_letter(code) && !is_digit(code)) {
            words.insert(text.substr(begin, offset - begin));
            begin = offset + size;
        }
        offset += size;
    }
    for (const Entry& item : entry.items) add_words(item, words);
}

std::set<std::string> names_used(const ModelEntries& merged) {
    std::set<std::string> words;
    for (const auto* entries : {&merged.definitions, &merged.equations, &merged.starts,
                                &merged.diffusion, &merged.boundary}) {
        for (const Entry& entry : *entries) add_words(entry, words);
    }
    if (merged.period) add_words(*merged.period, words);
    if (merged.domain) add_words(*merged.domain, words);
    if (merged.size) add_words(*merged.size, words);
    for (const Entry& claim : merged.claims) {
        for (const Entry& field : claim.items) {
            const std::string key = lower_case(field.key);
            if (key != "id" && key != "source") add_words(field, words);
            for (const Entry& setting : field.items) words.insert(setting.key);
        }
    }
    return words;
}

}  // namespace

void Inheritance::note(const ModelEntries& base, const std::vector<Entry>& parameters,
                       const std::vector<Entry>& definitions) {
    once_used_.merge(names_used(base));
    std::set<std::string> names;
    std::map<std::string, std::string> by_likeness;
    for (const auto* entries : {&base.parameters, &base.definitions}) {
        for (const Entry& entry : *entries) {
            names.insert(entry.key);
            by_likeness[likeness(entry.key)] = entry.key;
        }
    }
    for (const auto* entries : {&parameters, &definitions}) {
        for (const Entry& entry : *entries) {
            once_used_.erase(entry.key);
            const auto like = by_likeness.find(likeness(entry.key));
            if (like == by_likeness.end() || names.contains(entry.key)) continue;
            misspellings_.push_back({entry, like->second});
        }
    }
}

void Inheritance::settle(ModelEntries& merged) const {
    const std::set<std::string> used = names_used(merged);
    for (const auto& [entry, meant] : misspellings_) {
        if (used.contains(entry.key) || once_used_.contains(entry.key)) continue;
        entry.key_place.fail(fmt::format(
            "'{}' replaces nothing, and nothing uses it; did you mean '{}'?", entry.key, meant));
    }
    std::erase_if(merged.parameters, [&](const Entry& entry) {
        return once_used_.contains(entry.key) && !used.contains(entry.key);
    });
}

}  // namespace omegamap
