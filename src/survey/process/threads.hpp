// OpenMP ends the process if it cannot start a thread, so whether it can is tried beforehand.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

namespace omegamap {

/// The bytes that OMP_STACKSIZE means by this: a whole number and B, K, M or G, with K by default.
std::optional<std::size_t> stack_bytes(std::string_view setting);

/// Throws unless so many computing threads, with OpenMP's stacks, can run at once.
void check_threads_can_start(std::size_t threads);

}  // namespace omegamap
