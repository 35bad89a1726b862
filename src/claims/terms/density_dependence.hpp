// The hypotheses under which a population alone, in space or under forcing, has at most one
// positive steady profile or periodic solution.
#pragma once

#include <span>

#include "claims/algebra/domain.hpp"

namespace omegamap {

class DensityDependence {
public:
    DensityDependence(const Model& model, std::size_t variable);
    DensityDependence(const DensityDependence&) = delete;
    DensityDependence& operator=(const DensityDependence&) = delete;

    /// Whether, with the others absent, its rate has no pole or jump and its rate per head never
    /// rises. Densities at which intervals prove that are set aside, so the search closes in on a
    /// rise however narrow. Unknown if its effort runs out first.
    Truth never_helps(std::span<const double> parameters);

private:
    Interval slope(const Interval& density);

    Model model_;
    Domain domain_;
    Tape tape_;  ///< the derivative of the rate per head
    Evaluator<Interval> evaluator_;
};

}  // namespace omegamap
