// The state that every positive start is proved to tend to. That is known for an affine system with
// a stable matrix, as the healthy classes of most epidemics are, and for variables that each move
// by themselves.
#pragma once

#include <deque>
#include <optional>

#include "claims/terms/alone.hpp"

namespace omegamap {

/// One object serves one thread.
class GlobalLimit {
public:
    /// The model must outlive this.
    explicit GlobalLimit(const Model& model);

    std::optional<Box> find(std::span<const double> parameters);

private:
    std::optional<Box> of_affine_system(std::span<const double> parameters) const;

    const Model* model_;
    Domain domain_;
    std::optional<Tape> affine_;  ///< the matrix, and then the equations at 0
    std::deque<Alone> separate_;  ///< by variable, if no equation reads another's
};

}  // namespace omegamap
