#pragma once

#include <bit>
#include <cstdint>
#include <vector>

namespace omegamap {

/// A set of variables.
using Mask = std::uint64_t;

constexpr Mask bit(std::size_t i) { return Mask{1} << i; }
constexpr bool has(Mask mask, std::size_t i) { return (mask >> i & 1) != 0; }

inline std::vector<std::size_t> members(Mask mask) {
    std::vector<std::size_t> found;
    for (; mask != 0; mask &= mask - 1)
        found.push_back(static_cast<std::size_t>(std::countr_zero(mask)));
    return found;
}

}  // namespace omegamap
