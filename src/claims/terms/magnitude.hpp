// The *magnitude* of an expression is the size that it would have if no sum in it cancelled.
#pragma once

#include "expr/interval.hpp"

namespace omegamap {

/// The absolute values of the slots of a tape that has been run.
inline std::vector<double> slot_sizes(const Tape& tape, const Evaluator<Interval>& evaluator) {
    std::vector<double> sizes(tape.slots());
    for (std::size_t i = 0; i < sizes.size(); ++i) sizes[i] = std::abs(evaluator.slot(i).mid());
    return sizes;
}

/// Turns those of the results into magnitudes.
inline void add_up_magnitudes(const Tape& tape, const Evaluator<Interval>& evaluator,
                              std::vector<double>& sizes) {
    for (std::size_t k = 0; k < tape.instructions.size(); ++k) {
        const auto [op, a, b] = tape.instructions[k];
        double& size = sizes[tape.first_result() + k];
        if (op == Op::add || op == Op::subtract) size = sizes[a] + sizes[b];
        if (op == Op::negate || op == Op::abs) size = sizes[a];
        if (op == Op::multiply) size = sizes[a] * sizes[b];
        if (op == Op::divide) size = sizes[a] / std::abs(evaluator.slot(b).mid());
    }
}

}  // namespace omegamap
