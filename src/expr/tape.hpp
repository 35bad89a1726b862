// text -> tree -> graph -> TAPE: straight-line code for some nodes of a graph.
#pragma once

#include <cstdint>
#include <vector>

#include "expr/graph.hpp"

namespace omegamap {

/// The slots hold the inputs, then the constants, then one result per instruction. Inputs from
/// `varying` on are parameters, and the first `setup` instructions depend on nothing else.
struct Tape {
    std::size_t inputs = 0;
    std::size_t varying = 0;
    std::vector<Constant> constants;
    std::vector<Operation> instructions;  ///< arguments are slots
    std::size_t setup = 0;
    std::vector<std::uint32_t> outputs;  ///< slots

    std::size_t first_result() const { return inputs + constants.size(); }
    std::size_t slots() const { return first_result() + instructions.size(); }
};

Tape compile(const Graph& graph, const std::vector<Node>& outputs, std::size_t inputs,
             std::size_t varying);

}  // namespace omegamap
