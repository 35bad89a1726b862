// An atlas boiled down, in memory that does not depend on its size.
#pragma once

#include <array>

#include "atlas/reader.hpp"

namespace omegamap {

using RegimeCounts = std::array<std::uint64_t, static_cast<std::size_t>(Regime::multistable) + 1>;
using VerdictCounts = std::array<std::uint64_t, static_cast<std::size_t>(Verdict::unknown) + 1>;

/// One direction of a map.
struct MapAxis {
    std::string name;
    double low = 0, high = 0;
    Scale scale = Scale::linear;
    std::size_t cells = 1;
};

/// The first axis across and the second up, both rising. Other axes are projected out.
struct RegimeMap {
    MapAxis across, up;               ///< `up` has no name if the survey has one axis
    std::vector<RegimeCounts> cells;  ///< [up][across]
};

/// Counts of points. Damaged points count as pending too.
struct Tally {
    RegimeCounts regimes{};
    std::vector<VerdictCounts> verdicts;                        ///< per claim
    std::vector<std::optional<std::uint64_t>> first_violation;  ///< per claim: a point's index
    std::array<std::uint64_t, reason_count> undecided_points{}, undecided_starts{};
    std::uint64_t damaged = 0;
    std::uint64_t overflowing = 0;  ///< with more attractors than the atlas has room for
    std::uint64_t most_attractors = 0;
    std::uint64_t coarse_grid = 0;  ///< in space: with cells too wide for their parameters
    std::uint64_t steps = 0;
    RegimeMap map;
};

/// The map has at most `width` by `height` cells.
Tally tally(const AtlasReader& atlas, std::size_t width, std::size_t height);

}  // namespace omegamap
