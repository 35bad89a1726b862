// Limits on input, each far above real use. Those on one expression are in expr/text/parse.hpp.
#pragma once

#include <cstddef>
#include <cstdint>

namespace omegamap {

/// A model with a dozen claims takes 5 kB.
inline constexpr std::size_t max_file_bytes = 1 << 20;
/// Lists, tables and dotted keys inside one another; the formats themselves need four levels.
inline constexpr std::size_t max_file_nesting = 16;
/// Files in a chain of `extends`, the first included.
inline constexpr std::size_t max_extends_depth = 16;
/// Names of parameters become names in atlases, where netCDF allows 256 bytes.
inline constexpr std::size_t max_name_bytes = 128;
/// Enough for a full matrix of interactions among the most variables.
inline constexpr std::size_t max_parameters = 10'000;
inline constexpr std::size_t max_definitions = 10'000;
/// Each takes a byte at every point of an atlas.
inline constexpr std::size_t max_claims = 1000;
/// Operations and operands of one formula with its definitions written out.
inline constexpr std::size_t max_expanded_size = 1'000'000;
/// In all directions together; the stiff solver's memory grows faster than this.
inline constexpr std::uint64_t max_cells = 100'000;

/// HDF5 and NumPy allow 32 dimensions, and the atlas adds two.
inline constexpr std::size_t max_grid_axes = 30;
/// The axes of a sampled survey: fewer than the Sobol sequence has dimensions.
inline constexpr std::size_t max_sampled_axes = 1000;
/// Every rank holds the values of every axis.
inline constexpr std::uint64_t max_axis_points = 1'000'000;
/// An atlas of this many points takes hundreds of gigabytes.
inline constexpr std::uint64_t max_points = 1'000'000'000;
/// At one point; counts are 32-bit numbers.
inline constexpr std::uint64_t max_starts = 100'000'000;
/// Room at each point of an atlas.
inline constexpr std::uint64_t max_attractors = 255;
/// Days for one start.
inline constexpr std::uint64_t max_step_budget = 1'000'000'000'000;
/// Below this, rounding exceeds the error that is asked for.
inline constexpr double min_tolerance = 1e-14;
/// Above this, an orbit's error is as large as the neighbourhoods that decide outcomes.
inline constexpr double max_tolerance = 1e-2;

}  // namespace omegamap
