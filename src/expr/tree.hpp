// text -> TREE -> graph -> tape: an expression as it was written, its names unresolved.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "expr/op.hpp"

namespace omegamap {

struct Tree {
    Op op = Op::number;
    double value = 0;  ///< of a number: the nearest double
    std::string text;  ///< a name, a called function, or a number's exact decimal form ("1.5e-3")
    std::vector<Tree> arguments;  ///< one or two for an operator, any number for a call
    std::size_t offset = 0;       ///< bytes into the source text, for messages
};

}  // namespace omegamap
