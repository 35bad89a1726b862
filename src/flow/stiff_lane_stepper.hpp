#pragma once

#include <algorithm>

#include "expr/evaluator.hpp"
#include "flow/kernels.hpp"
#include "flow/lane_machine.hpp"

namespace omegamap {

/// The Rosenbrock method over a block of lanes, none of which has an absent component.
template <class Real>
class StiffLaneStepper {
public:
    /// The tape is from `rosenbrock_tape`.
    StiffLaneStepper(Tape tape, std::size_t size)
        : tape_(std::move(tape)),
          uniforms_(tape_),
          machine_(tape_, 2 * size + 1),
          in_((2 * size + 1) * lane_count),
          out_(3 * size * lane_count) {}
    StiffLaneStepper(const StiffLaneStepper&) = delete;
    StiffLaneStepper& operator=(const StiffLaneStepper&) = delete;

    void bind(std::span<const double> parameters) {
        uniforms_.bind(parameters);
        machine_.bind(*this);
    }
    double uniform(std::size_t slot) const { return uniforms_.slot(slot); }
    const LaneProgram& program() const { return machine_.program(); }

    /// Fills the block's trial state, its rates and its error.
    void step(const Block<Real>& block) {
        const std::size_t count = block.size * lane_count;
        std::copy_n(block.y, count, in_.data());
        std::copy_n(block.k, count, in_.data() + count);
        std::copy_n(block.h, lane_count, in_.data() + 2 * count);
        std::copy_n(block.t, lane_count, machine_.time());
        machine_.run(block.width, in_.data(), out_.data());
        std::copy_n(out_.data(), count, block.y1);
        std::copy_n(out_.data() + count, count, block.k1);
        std::copy_n(out_.data() + 2 * count, count, block.error);
    }

private:
    Tape tape_;
    Evaluator<double> uniforms_;
    LaneMachine<Real> machine_;
    RowsOf<Real> in_, out_;
};

}  // namespace omegamap
