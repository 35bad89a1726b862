// Protected boundaries divide the starts by the sides that they are on. Each group is
// classified apart, with the distances from the boundaries as further populations.
#pragma once

#include "outcome/census/census.hpp"

namespace omegamap {

/// Keeps the first `kept` of a trace's `variables`.
void drop_distances(Trace& trace, std::size_t variables, std::size_t kept);

class Sides {
public:
    /// `plain` is the system of the model's own variables, bound to the point, and `extended` that
    /// of its equations with the distances from the protected boundaries. Throws Unprotectable if a
    /// start is on both sides of one. Both must outlive this.
    Sides(DynamicalSystem& plain, DynamicalSystem& extended, const Precautions& precautions,
          const StartList& starts);
    Sides(const Sides&) = delete;
    Sides& operator=(const Sides&) = delete;

    std::size_t size() const { return sides_.size(); }
    /// Binds the extended system to a side, and gives the starts in it.
    StartList enter(std::size_t side);

    /// Adds what was found in a side to the result, in the model's own variables.
    void add(std::size_t side, CensusResult found);
    CensusResult result();

private:
    struct Side {
        Mask negative = 0;                ///< the boundaries with s < 0
        std::vector<std::size_t> places;  ///< in the list of starts
    };

    /// The signed distances s, [boundary][cell].
    std::vector<double> distances_at(const State& y);
    double restoring_rate();
    Attractor without_distances(Attractor attractor) const;

    DynamicalSystem* plain_;
    DynamicalSystem* extended_;
    const StartList* starts_;
    Tape tape_;
    Evaluator<double> distances_;
    std::vector<Side> sides_;
    Precautions precautions_;  ///< of the extended system
    double gamma_ = 0;
    CensusResult result_;
    std::vector<bool> touches_boundary_;  ///< by attractor of the result
};

}  // namespace omegamap
