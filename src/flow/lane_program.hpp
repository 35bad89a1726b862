// A tape prepared for blocks of lanes: products fused into sums, and few rows in use at once.
#pragma once

#include <cstdint>
#include <vector>

#include "expr/tape.hpp"

namespace omegamap {

enum class Fused : std::uint8_t {
    no,
    add,            ///< a * b + c
    subtract,       ///< a * b - c
    subtract_from,  ///< c - a * b
};

/// Operands and results are slots of the tape.
struct LaneInstruction {
    Op op = Op::add;
    Fused fused = Fused::no;
    std::uint32_t result = 0, a = 0, b = 0, c = 0;
};

struct LaneProgram {
    explicit LaneProgram(const Tape& tape);

    std::vector<LaneInstruction> instructions;
    std::vector<std::uint32_t> outputs;
    /// The slots read that depend on parameters only.
    std::vector<std::uint32_t> uniforms;
    /// For the result of each instruction, its row of the work space.
    std::vector<std::uint32_t> rows;
    std::size_t row_count = 0;
};

}  // namespace omegamap
