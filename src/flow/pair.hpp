#pragma once

#include <cstdint>

namespace omegamap {

/// An explicit Runge-Kutta pair.
struct Pair {
    int order;
    /// What a step counts as: about the fifth-order steps that it replaces at 1e-8.
    std::uint64_t work;
    /// It is stable on the negative real axis up to this h |lambda|.
    double reach;
};

inline constexpr Pair dormand_prince_5{5, 1, 3.3};
inline constexpr Pair prince_dormand_8{8, 3, 5.1};

}  // namespace omegamap
