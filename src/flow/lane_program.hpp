// A tape prepared for blocks of lanes. The machine that runs it keeps one value x of every lane in
// registers, so that a chain of operations touches memory only for its other operands.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "expr/tape.hpp"

namespace omegamap {

/// A row holds one number of each lane.
inline constexpr std::size_t lane_count = 64;

enum class Storage : std::uint8_t {
    state,    ///< a row of the inputs
    work,     ///< a row of the work space; the first holds t
    uniform,  ///< one number for all lanes
};

struct Operand {
    Storage place = Storage::work;
    std::uint32_t offset = 0;  ///< in numbers
};

/// What becomes of x, given the operands a and b.
enum class Code : std::uint8_t {
    load,    ///< a
    keep,    ///< written to a
    output,  ///< written to the outputs, at the offset of a
    negate,
    exp,
    sqrt,
    abs,
    add,
    subtract,
    subtract_from,  ///< a - x
    multiply,
    divide,
    divide_into,  ///< a / x
    min,
    max,
    less,
    less_equal,
    times_plus,     ///< x * a + b
    times_minus,    ///< x * a - b
    minus_times,    ///< b - x * a
    plus_product,   ///< x + a * b
    product_minus,  ///< a * b - x
    minus_product,  ///< x - a * b
    call,           ///< op(x, a), for the operations too long to keep x in registers
};

struct LaneInstruction {
    Code code = Code::load;
    Op op = Op::add;
    Operand a = {}, b = {};
};

struct LaneProgram {
    /// The tape's first `size` inputs are the state, and the next is t.
    LaneProgram(const Tape& tape, std::size_t size);

    /// Its cost, roughly: an exponential or a call counts as several.
    std::size_t operations() const;

    std::vector<LaneInstruction> instructions;
    /// The slot of the tape behind each uniform.
    std::vector<std::uint32_t> uniforms;
    std::size_t work_rows = 1;
};

/// What a run of a program reads and writes. The work space has one row to spare.
template <class Real>
struct LaneMemory {
    std::size_t width;
    const Real* in;
    Real* work;
    const Real* uniforms;
    const Real* h;
    Real* out;
};

}  // namespace omegamap
