#pragma once

#include <cstdint>
#include <limits>

namespace omegamap {

/// A Runge-Kutta method with an estimate of its error.
struct Pair {
    int order;
    /// What a step counts as: about the fifth-order steps that it replaces at 1e-8.
    std::uint64_t work;
    /// It is stable on the negative real axis up to this h |lambda|.
    double reach;

    constexpr bool is_implicit() const { return reach == std::numeric_limits<double>::infinity(); }
};

inline constexpr Pair dormand_prince_5{5, 1, 3.3};
inline constexpr Pair prince_dormand_8{8, 3, 5.1};
inline constexpr Pair rosenbrock_4{4, 4, std::numeric_limits<double>::infinity()};

}  // namespace omegamap
