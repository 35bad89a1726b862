#pragma once

#include <map>
#include <vector>

#include "expr/graph.hpp"

namespace omegamap {

/// The derivatives of `roots` when each key of `velocities` changes at the rate of its value.
std::vector<Node> derivatives(Graph& graph, const std::vector<Node>& roots,
                              std::map<Node, Node> velocities);

/// d roots[i] / d inputs[j] at index i * inputs.size() + j.
std::vector<Node> jacobian(Graph& graph, const std::vector<Node>& roots,
                           const std::vector<Node>& inputs);

}  // namespace omegamap
