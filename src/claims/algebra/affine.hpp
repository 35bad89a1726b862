#pragma once

#include "expr/graph.hpp"

namespace omegamap {

/// As it is written, in the first `variables` inputs.
bool is_affine(const Graph& graph, Node root, std::size_t variables);

}  // namespace omegamap
