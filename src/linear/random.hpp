#pragma once

#include <array>
#include <cstdint>

namespace omegamap {

/// Four numbers uniform in (0, 1): a pure function of the arguments (Philox).
std::array<double, 4> uniforms(std::uint64_t seed, std::uint64_t point, std::uint64_t start,
                               std::uint64_t block);

}  // namespace omegamap
