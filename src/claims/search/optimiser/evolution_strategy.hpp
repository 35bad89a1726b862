#pragma once

#include "claims/search/optimiser/search_space.hpp"

namespace omegamap {

/// A (1+1) evolution strategy on the unit cube that learns the size and the shape of its steps.
/// It is told only whether a proposal was better, so margins need no scale and no smoothness.
class EvolutionStrategy {
public:
    explicit EvolutionStrategy(Unit start);

    const Unit& position() const { return position_; }
    /// The steps have become shorter than `resolution`.
    bool settled(double resolution) const { return reach_ < resolution; }

    Unit propose(RandomStream& random);
    /// Moves to the last proposal if it was no worse. Only a strictly better one lengthens steps.
    void learn(bool better, bool no_worse);

private:
    double shaped(std::size_t i) const;  ///< (A z)_i
    void stretch();

    Unit position_;
    Unit proposal_;
    std::vector<double> shape_;  ///< A, by rows: a step is size A z with z standard normal
    std::vector<double> noise_;  ///< the last z; empty if the proposal was not such a step
    double size_ = 0.15;
    double success_rate_;
    double reach_ = 1;  ///< a running mean of the steps' lengths
};

}  // namespace omegamap
