// The regime map in a terminal.
#pragma once

#include <string>

#include "survey/tally.hpp"

namespace omegamap {

/// The columns that the map's labels take.
inline constexpr std::size_t map_margin = 14;

/// A line holds two rows of cells in colour, and one in letters.
std::string map_text(const RegimeMap& map, std::size_t width, bool colour);

/// What stands for the regime on such a map.
std::string regime_key(Regime regime, bool colour);

}  // namespace omegamap
