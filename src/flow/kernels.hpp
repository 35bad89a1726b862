// The loops over lanes. Only these are compiled for each instruction set, and they are reached
// through pointers, so no inline function of a wider set can leak into common code.
#pragma once

#include <cstddef>
#include <cstdint>

#include "flow/lane_program.hpp"

namespace omegamap {

/// Lanes in use are a multiple of this: the numbers in the widest vector.
template <class Real>
inline constexpr std::size_t lane_group_of = 64 / sizeof(Real);
inline constexpr std::size_t lane_group = lane_group_of<double>;
/// A set of lanes.
using LaneMask = std::uint64_t;

/// A block in the middle of a step. States have `size` consecutive rows.
template <class Real>
struct Block {
    std::size_t size = 0;
    int order = 0;                      ///< of the stepper: 4, 5 or 8
    std::size_t width = 0;              ///< lanes in use
    Real *y = nullptr, *k = nullptr;    ///< the state and h times its rate
    Real *y1 = nullptr, *k1 = nullptr;  ///< the same after the trial step
    Real* error = nullptr;
    Real *t = nullptr, *h = nullptr;
    Real* ratio = nullptr;  ///< the error over the tolerance, infinite if not finite
    // Per component: the error allowed is floor + relative * |y|, and a step that takes y above
    // `high` or below `low` escapes.
    const Real *floor = nullptr, *relative = nullptr, *high = nullptr, *low = nullptr;
    Real period = 0, longest_forced_step = 0;
};

struct Judgement {
    LaneMask accepted = 0;
    LaneMask escaped = 0;
    LaneMask ends_period = 0;
};

template <class Real>
struct Kernels {
    const char* instruction_set;
    /// out = sum of weights[j] * terms[j], for 2 to 10 terms
    void (*combine)(const Block<Real>& block, Real* out, const Real* const* terms,
                    const double* weights, std::size_t count);
    Judgement (*judge)(const Block<Real>& block);
    /// The lanes whose trial step crosses a section.
    LaneMask (*crossed)(const Block<Real>& block, std::size_t variable, Real level, Real sense);
    /// The lanes whose trial state is in a region of `size` variables. Overwrites `block.error`.
    LaneMask (*inside)(const Block<Real>& block, std::size_t size, const double* centre,
                       std::uint64_t plain, const double* matrix);
    /// Copies the trial states to `out`, with the logarithms of the rows in `densities`.
    void (*logarithms)(const Block<Real>& block, std::uint64_t densities, Real* out);
    /// Keeps the accepted steps and sizes the next. Returns the lanes whose step has collapsed.
    LaneMask (*commit)(const Block<Real>& block);
};

/// The kernels for the widest instruction set of this CPU.
template <class Real>
Kernels<Real> best_kernels();

}  // namespace omegamap
