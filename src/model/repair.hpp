// Text as people write it to strict TOML.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "model/source.hpp"

namespace omegamap {

struct Repaired {
    std::string text;
    /// For each line, where in the source each of its characters came from.
    std::vector<std::uint32_t> origins;
    std::vector<std::uint32_t> lines{0};  ///< the first entry of each line in `origins`

    /// Line and column count from 1, the column in characters.
    std::size_t origin(std::size_t line, std::size_t column) const;
};

/// Puts every bare key and value in quotes, so that Greek names, `.5` and `1/3` pass and every
/// number is read by the expression parser. Straightens quotes and spaces and drops comments.
/// Refuses decimal commas and deep nesting.
Repaired repair(const std::shared_ptr<const Source>& source);

}  // namespace omegamap
