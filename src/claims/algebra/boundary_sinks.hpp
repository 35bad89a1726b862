// Stable equilibria at which some populations are absent.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "claims/algebra/equilibria.hpp"

namespace omegamap {

/// One object serves one thread.
class BoundarySinks {
public:
    /// The model must outlive this.
    explicit BoundarySinks(const Model& model);
    ~BoundarySinks();

    /// Each is proved to exist and to be linearly stable in the whole model, of which `whole` is
    /// the finder. The list need not be complete.
    Equilibria find(std::span<const double> parameters, EquilibriumFinder& whole);

private:
    struct Face;
    std::vector<std::unique_ptr<Face>> faces_;
};

}  // namespace omegamap
