#include "cli/reports/regime_map.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "atlas/palette.hpp"
#include "cli/terminal/terminal.hpp"

namespace omegamap {
namespace {

constexpr std::string_view regime_letters = " .=o~^?#";
/// A small map's cells are widened, but to no more than this many columns.
constexpr std::size_t widest_cell = 4;

/// The commonest regime; pending only if nothing else is there.
std::size_t shown_regime(const RegimeMap& map, std::size_t x, std::size_t y) {
    const RegimeCounts& counts = map.cells[y * map.across.cells + x];
    const auto* const commonest = std::max_element(counts.begin() + 1, counts.end());
    return *commonest == 0 ? 0 : commonest - counts.begin();
}

std::string letter_line(const RegimeMap& map, std::size_t y, std::size_t stretch) {
    std::string line;
    for (std::size_t x = 0; x < map.across.cells; ++x) {
        line.append(stretch, regime_letters[shown_regime(map, x, y)]);
    }
    return line;
}

std::string colour_line(const RegimeMap& map, std::size_t upper, std::size_t lower,
                        std::size_t stretch) {
    std::string line, last;
    for (std::size_t x = 0; x < map.across.cells; ++x) {
        const std::string colours = foreground(regime_colours[shown_regime(map, x, upper)]) +
                                    background(regime_colours[shown_regime(map, x, lower)]);
        if (colours != last) line += last = colours;
        for (std::size_t i = 0; i < stretch; ++i) line += "▀";
    }
    return line.append(plain_colours);
}

std::string axis_title(const MapAxis& axis) {
    return axis.name + (axis.scale == Scale::log ? " (log)" : "");
}

}  // namespace

std::string map_text(const RegimeMap& map, std::size_t width, bool colour) {
    const std::size_t stretch = std::clamp<std::size_t>(width / map.across.cells, 1, widest_cell);
    // A character is twice as high as wide, so half of one makes a square cell.
    const std::size_t rows_per_line = colour && stretch == 1 ? 2 : 1;
    const bool has_up = !map.up.name.empty();
    const std::size_t indent = map_margin - 2;
    std::string text = has_up ? fmt::format("{:>{}}\n", axis_title(map.up), indent) : "";
    for (std::size_t above = 0; above < map.up.cells; above += rows_per_line) {
        const std::size_t upper = map.up.cells - 1 - above;
        const std::size_t lower = upper - std::min(upper, rows_per_line - 1);
        const std::string label = has_up && (above == 0 || lower == 0)
                                      ? fmt::format("{:.4g}", above == 0 ? map.up.high : map.up.low)
                                      : "";
        text += fmt::format(
            "{:>{}} |{}\n", label, indent,
            colour ? colour_line(map, upper, lower, stretch) : letter_line(map, upper, stretch));
    }
    const std::size_t span = stretch * map.across.cells;
    const std::string low = fmt::format("{:.4g} ", map.across.low);
    const std::string high = fmt::format(" {:.4g}", map.across.high);
    const std::size_t between = span - std::min(span - 1, low.size() + high.size());
    text += fmt::format("{:{}} +{}\n", "", indent, std::string(span, '-'));
    return text + fmt::format("{:{}}{}{:^{}}{}\n", "", map_margin, low, axis_title(map.across),
                              between, high);
}

std::string regime_key(Regime regime, bool colour) {
    const auto code = static_cast<std::size_t>(regime);
    if (!colour) return {regime_letters[code]};
    return fmt::format("{}  {}", background(regime_colours[code]), plain_colours);
}

}  // namespace omegamap
