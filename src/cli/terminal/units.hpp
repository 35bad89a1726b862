// Times, sizes and shares as people write them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace omegamap {

/// Seconds, from [DAYS-]H:MM:SS, M:SS, or a number with an optional s, m, h or d.
std::optional<double> read_duration(std::string_view text);
/// H:MM:SS
std::string clock_text(double seconds);
/// "2.1 MB"
std::string size_text(std::uint64_t bytes);
/// "12.5%"; never "0.0%" or "100.0%" unless that is exact.
std::string share_text(std::uint64_t part, std::uint64_t whole);
/// "1 rank", "2 ranks"
std::string counted(std::uint64_t count, std::string_view noun);

/// The warning that the grid is too coarse; `where` is such as "at 3 points".
std::string coarse_grid_text(const std::string& where);

}  // namespace omegamap
