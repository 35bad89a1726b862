// A file's keys and values in the order written, each with its place. Nothing else knows toml++.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "model/text/source.hpp"

namespace omegamap {

struct Entry {
    /// Numbers and truth values are text until their key says what they should be.
    enum class Kind { text, list, table };
    Kind kind = Kind::text;
    std::string key;  ///< in its plain spelling; an item of a list has the list's
    Place key_place;
    Place place;  ///< of the value
    std::string text;
    std::vector<Entry> items;

    bool is_quoted() const;
    /// The place of a byte of `text`.
    Place inside(std::size_t index) const;
};

/// The file's top-level table.
Entry parse_document(const std::shared_ptr<const Source>& source);

}  // namespace omegamap
