// Tapes as x86-64 machine code. It does what the interpreters do, operation for operation, so no
// result depends on whether there is any.
#pragma once

#include <memory>

#include "flow/lane_program.hpp"

namespace omegamap {

/// Null on another processor, in a build without Xbyak, or if the system forbids new code.
template <class Function>
using NativeCode = std::shared_ptr<Function* const>;

/// A tape is interpreted this often before it is translated, which costs about as much.
inline constexpr int runs_before_translation = 128;

/// The instructions after the set-up, as a function of the slots.
NativeCode<void(double* slots)> translate(const Tape& tape);

/// x = op(x, a) in `count` lanes. Lane i of a is a[i * gap].
template <class Real>
using RareOperation = void(Op op, std::size_t count, Real* x, const Real* a, std::size_t gap);

template <class Real>
using LaneFunction = void(const LaneMemory<Real>& memory);

/// For a processor with AVX2 and FMA.
template <class Real>
NativeCode<LaneFunction<Real>> translate(const LaneProgram& program, RareOperation<Real>* rare);

}  // namespace omegamap
