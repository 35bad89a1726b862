#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "linear/dense.hpp"

namespace omegamap {

/// The columns of `points` that lie near one with another label. Space is cut into cells of a few
/// points, twice and at different places, and these are the points of the cells with two labels.
std::vector<std::size_t> in_mixed_cells(const Matrix& points,
                                        std::span<const std::optional<std::int32_t>> labels);

}  // namespace omegamap
