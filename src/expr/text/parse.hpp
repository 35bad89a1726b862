// TEXT -> TREE -> graph -> tape.
#pragma once

#include <cstddef>
#include <string_view>

#include "expr/text/syntax.hpp"
#include "expr/tree.hpp"

namespace omegamap {

/// Brackets and operators that wait for their right side. Each takes under 2 kB of stack.
inline constexpr std::size_t max_nesting = 500;
/// Operations on a path from the root; a sum of n terms has n - 1. Trees are walked by recursion.
inline constexpr std::size_t max_tree_depth = 2000;

/// Functions other than the standard ones become `Op::call`, `pi` stays a name, `a < x < b` is
/// `a < x and x < b`, and `min(a, b, c)` is `min(min(a, b), c)`. Throws SyntaxError.
Tree parse_expression(std::string_view text);

}  // namespace omegamap
