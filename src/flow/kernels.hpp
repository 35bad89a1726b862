// The loops over lanes. Only these are compiled for each instruction set, and they are reached
// through pointers, so no inline function of a wider set can leak into common code.
#pragma once

#include <cstddef>
#include <cstdint>

#include "flow/lane_program.hpp"

namespace omegamap {

/// Lanes in use are a multiple of this: the doubles in the widest vector.
inline constexpr std::size_t lane_group = 8;
/// A set of lanes.
using LaneMask = std::uint64_t;

/// A block in the middle of a step. States have `size` consecutive rows.
struct Block {
    std::size_t size = 0;
    int order = 0;                        ///< of the stepper: 5 or 8
    std::size_t width = 0;                ///< lanes in use
    double *y = nullptr, *k = nullptr;    ///< the state and h times its rate
    double *y1 = nullptr, *k1 = nullptr;  ///< the same after the trial step
    double* error = nullptr;
    double *t = nullptr, *h = nullptr;
    double* ratio = nullptr;  ///< the error over the tolerance, infinite if not finite
    // Per component: the error allowed is floor + relative * |y|, and a step that takes y above
    // `high` or below `low` escapes.
    const double *floor = nullptr, *relative = nullptr, *high = nullptr, *low = nullptr;
    double period = 0, longest_forced_step = 0;
};

struct Judgement {
    LaneMask accepted = 0;
    LaneMask escaped = 0;
    LaneMask ends_period = 0;
};

struct Kernels {
    const char* instruction_set;
    /// out = sum of weights[j] * terms[j], for 2 to 10 terms
    void (*combine)(const Block& block, double* out, const double* const* terms,
                    const double* weights, std::size_t count);
    Judgement (*judge)(const Block& block);
    /// The lanes whose trial step crosses a section.
    LaneMask (*crossed)(const Block& block, std::size_t variable, double level, double sense);
    /// The lanes whose trial state is in a region of `size` variables. Overwrites `block.error`.
    LaneMask (*inside)(const Block& block, std::size_t size, const double* centre,
                       std::uint64_t plain, const double* matrix);
    /// Keeps the accepted steps and sizes the next. Returns the lanes whose step has collapsed.
    LaneMask (*commit)(const Block& block);
};

/// The kernels for the widest instruction set of this CPU.
Kernels best_kernels();

}  // namespace omegamap
