// Text as people write it to strict TOML.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "model/text/source.hpp"

namespace omegamap {

inline constexpr std::string_view stray_backslash =
    "a backslash in \"...\" starts an escape; write '/' in paths, or use '...'";

struct Repaired {
    /// ASCII only: toml++ 3.3 has undefined behaviour on some other characters.
    std::string text;
    /// Where in the source each character came from.
    std::vector<std::uint32_t> origins;
    std::vector<std::uint32_t> lines{0};  ///< the first entry of each line in `origins`

    /// Line and column count from 1.
    std::size_t origin(std::size_t line, std::size_t column) const;
};

/// Puts every bare key and value in quotes, so that Greek names, `.5` and `1/3` pass and every
/// number is read by the expression parser. Straightens quotes and spaces and drops comments.
/// Refuses decimal commas and deep nesting.
Repaired repair(const std::shared_ptr<const Source>& source);

}  // namespace omegamap
