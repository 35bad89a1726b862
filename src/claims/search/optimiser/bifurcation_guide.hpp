// A slope for conclusions that have none. Counts and outcomes change at bifurcations, so a search
// can head for those.
#pragma once

#include <span>

#include "claims/algebra/equilibria.hpp"
#include "expr/evaluator.hpp"

namespace omegamap {

/// Its values guide a search and prove nothing. One object serves one thread.
class BifurcationGuide {
public:
    /// The model must outlive this, and have equilibria.
    explicit BifurcationGuide(const Model& model);
    BifurcationGuide(const BifurcationGuide&) = delete;
    BifurcationGuide& operator=(const BifurcationGuide&) = delete;

    /// Remembers the equilibria at the start of a climb. Gives the number of coordinates in [0, 1]
    /// that the climb must add to the parameters': a state, if there is no equilibrium.
    std::size_t begin(const Equilibria& found);
    /// Negative once an equilibrium has come, gone or changed stability. Until then it is the least
    /// real part of an eigenvalue in size, or without an equilibrium, how far the gains and losses
    /// at the state are from balancing.
    double distance(std::span<const double> parameters, const Equilibria& found,
                    std::span<const double> state);

private:
    double imbalance(std::span<const double> parameters, std::span<const double> state);

    const Model* model_;
    Tape tape_;  ///< the equations, then the ends of each side of the start box
    Evaluator<double> evaluator_;
    std::vector<double> sizes_;  ///< by slot
    std::size_t count_ = 0;
    std::ptrdiff_t stable_count_ = 0;
};

}  // namespace omegamap
