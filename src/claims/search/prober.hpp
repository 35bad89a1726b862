// A claim at one point, with as much care as is asked for.
#pragma once

#include "claims/assessor.hpp"
#include "claims/search/witness.hpp"
#include "model/point_check.hpp"

namespace omegamap {

/// Thrown by a prober whose interrupt has fired.
struct SearchStopped {};

/// One object serves one thread.
class Prober {
public:
    /// The model must outlive this.
    explicit Prober(const Model& model);

    Assessor assessor;
    PointCheck check;
    Interrupt interrupt;

    /// Moves to a point, and assesses the claim without trajectories.
    Assessment look(std::size_t claim, std::span<const double> point);
    /// Assesses it again, with a quick classification of the same point.
    Assessment follow(std::size_t claim, const Starts& starts);
    /// The evidence that a quick classification would give, if it is right.
    std::optional<Evidence> suspect(std::size_t claim, const Starts& starts);

    /// Checks a suspect at the same point by the second stepper, at a finer tolerance and without
    /// shortcuts. The assessor is left on the evidence of the witness, or of the failed check.
    std::optional<Witness> confirm(std::size_t claim, Starts starts);

    /// The last classification.
    const Portrait& portrait() const { return portrait_; }
    /// What it cost, in points of a budget.
    double cost() const;

private:
    const Portrait& classify(bool careful, const Starts& starts);

    std::unique_ptr<Classifier> quick_;
    std::unique_ptr<Classifier> careful_;
    Portrait portrait_;
};

}  // namespace omegamap
