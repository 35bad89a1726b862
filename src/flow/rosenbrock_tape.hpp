#pragma once

#include <vector>

#include "expr/tape.hpp"

namespace omegamap {

/// One step of Odeint's Rosenbrock method as straight-line code, so that lanes can take it. The
/// inputs of `rates` are the state, t and the parameters. Those of the tape are y, h f(y), h, t and
/// the parameters, and its outputs are y1, h f(y1) and the error.
///
/// The elimination skips the Jacobian's zeros and does not pivot. A small pivot shows as a large
/// error, and a shorter step makes the diagonal dominant.
Tape rosenbrock_tape(Graph graph, const std::vector<Node>& rates, std::size_t parameters);

}  // namespace omegamap
