#pragma once

#include <cstdint>

namespace omegamap {

/// The operations of trees, graphs and tapes. As numbers, true is 1 and false is 0.
enum class Op : std::uint8_t {
    number,
    name,  ///< in a graph: an input
    // One argument.
    negate,
    exp,
    log,
    sqrt,
    sin,
    cos,
    tan,
    tanh,
    abs,
    // Two arguments.
    add,
    subtract,
    multiply,
    divide,
    power,
    min,
    max,
    less,
    less_equal,
    equal,
    // In trees only: a graph spells these with the ones above.
    greater,
    greater_equal,
    not_equal,
    logical_and,
    logical_or,
    logical_not,
    call,  ///< any other function; its meaning is up to the reader of the tree
};

/// The number of arguments of an operation of a graph or a tape.
constexpr int arity(Op op) { return op <= Op::name ? 0 : op <= Op::abs ? 1 : 2; }

}  // namespace omegamap
