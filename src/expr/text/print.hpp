#pragma once

#include <string>

#include "expr/tree.hpp"

namespace omegamap {

/// Text that parses to the same tree, with no more brackets than that needs.
std::string print_expression(const Tree& tree);

}  // namespace omegamap
