#include "model/text/document.hpp"

#include <toml++/toml.h>

#include <algorithm>
#include <charconv>

#include "expr/text/unicode.hpp"
#include "model/text/toml_repair.hpp"

namespace omegamap {
namespace {

class Converter {
public:
    explicit Converter(const std::shared_ptr<const Source>& source)
        : source_(source), repaired_(repair(source)) {}

    Entry run() const {
        Entry root;
        root.key_place = {source_, 0};
        try {
            fill(root, toml::parse(repaired_.text));
        } catch (const toml::parse_error& error) {
            place_of(error.source()).fail(cause_of(error.description()));
        }
        return root;
    }

private:
    Place place_of(const toml::source_region& region) const {
        return {source_, repaired_.origin(region.begin.line, region.begin.column)};
    }

    /// toml++ describes the repaired text, whose quotes the user may not have written.
    static std::string cause_of(std::string_view description) {
        const auto says = [&](std::string_view words) {
            return description.find(words) != std::string_view::npos;
        };
        if (says("cannot redefine")) return "this key or table is given twice";
        if (says("expected '='")) return "expected '=': an entry has the form name = value";
        if (says("inline table") && says("'\\n'")) return "{ ... } must stand on one line";
        if (says("escape sequence")) return std::string(stray_backslash);
        const std::size_t colon = description.find(": ");
        if (colon != std::string_view::npos) description.remove_prefix(colon + 2);
        return std::string(description.substr(0, description.find(", saw '\"'")));
    }

    void fill(Entry& entry, const toml::node& node) const {
        entry.place = place_of(node.source());
        if (const toml::table* table = node.as_table()) {
            entry.kind = Entry::Kind::table;
            for (const auto& [key, value] : *table) {
                Entry& item = entry.items.emplace_back();
                item.key = plain(key.str());
                item.key_place = place_of(key.source());
                fill(item, value);
            }
            std::sort(entry.items.begin(), entry.items.end(), [](const Entry& a, const Entry& b) {
                return a.key_place.offset < b.key_place.offset;
            });
        } else if (const toml::array* list = node.as_array()) {
            entry.kind = Entry::Kind::list;
            entry.items.reserve(list->size());
            for (const toml::node& value : *list) {
                Entry& item = entry.items.emplace_back();
                item.key = entry.key.substr(0, longest_inherited_key);
                item.key_place = place_of(value.source());
                fill(item, value);
            }
        } else {
            entry.text = node.value_or(std::string());
        }
    }

    /// Items repeat their list's key for messages only, so a huge key need not be copied whole.
    static constexpr std::size_t longest_inherited_key = 15;

    std::shared_ptr<const Source> source_;
    Repaired repaired_;
};

/// Steps over one escape of a TOML string and returns the number of bytes that it stands for.
std::size_t skip_escape(std::string_view text, std::size_t& offset) {
    const char kind = offset + 1 < text.size() ? text[offset + 1] : '\0';
    if (kind == ' ' || kind == '\t' || kind == '\n') {
        offset = std::min(text.find_first_not_of(" \t\n", offset + 1), text.size());
        return 0;
    }
    const std::string_view digits =
        text.substr(std::min(offset + 2, text.size()), kind == 'u'   ? 4
                                                       : kind == 'U' ? 8
                                                                     : 0);
    offset += 2 + digits.size();
    unsigned code = 0;
    std::from_chars(digits.data(), digits.data() + digits.size(), code, 16);
    std::string bytes;
    append_utf8(bytes, code);
    return bytes.size();
}

}  // namespace

bool Entry::is_quoted() const {
    const char32_t first = plain(character_at(place.source->text, place.offset).code);
    return first == '"' || first == '\'';
}

Place Entry::inside(std::size_t index) const {
    if (!is_quoted()) return {place.source, place.offset + index};
    const std::string_view file = place.source->text;
    const std::string_view start = file.substr(place.offset, 3);
    std::size_t offset = place.offset + character_at(file, place.offset).size;
    if (start == R"(""")" || start == "'''") offset += file.substr(offset + 2, 1) == "\n" ? 3 : 2;
    for (std::size_t done = 0; done <= index && offset < file.size();) {
        const std::size_t before = offset;
        const bool escape = start.front() == '"' && file[offset] == '\\';
        done += escape ? skip_escape(file, offset) : 1;
        if (!escape) ++offset;
        if (done > index) return {place.source, before};
    }
    return {place.source, offset};
}

Entry parse_document(const std::shared_ptr<const Source>& source) {
    return Converter(source).run();
}

}  // namespace omegamap
