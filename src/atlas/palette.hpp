// The colour of each code, as 0xRRGGBB: Okabe and Ito's palette, with greys for "don't know".
// Atlases carry these, so that figures and the terminal agree.
#pragma once

#include <array>
#include <cstdint>

namespace omegamap {

inline constexpr std::array<std::uint32_t, 8> regime_colours{
    0xFFFFFF, 0xE69F00, 0x56B4E9, 0x0072B2, 0x009E73, 0xF0E442, 0x999999, 0xCC79A7};

inline constexpr std::array<std::uint32_t, 6> verdict_colours{0xFFFFFF, 0x0072B2, 0xD55E00,
                                                              0xF0E442, 0xDDDDDD, 0x999999};

}  // namespace omegamap
