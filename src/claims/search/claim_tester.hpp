// A claim at one point, with as much care as is asked for.
#pragma once

#include "claims/assessor.hpp"
#include "claims/search/witness/witness.hpp"
#include "model/point_check.hpp"

namespace omegamap {

/// Thrown by a tester whose interrupt has fired.
struct SearchStopped {};

/// One object serves one thread.
class ClaimTester {
public:
    /// The model must outlive this.
    explicit ClaimTester(const Model& model);

    Assessor assessor;
    PointCheck check;
    Interrupt interrupt;
    /// The effort of a confirmation, as a multiple of that in a search.
    double effort_factor = 1;

    /// Moves to a point, and assesses the claim without trajectories.
    Assessment assess_at(std::size_t claim, std::span<const double> point);
    /// Assesses it again, with a quick classification of the same point.
    Assessment follow(std::size_t claim, const Starts& starts);
    /// The evidence that a quick classification would give, if it is right.
    std::optional<Evidence> suspect(std::size_t claim, const Starts& starts);

    /// Checks a suspect at the same point: by the second stepper without shortcuts, and then in
    /// wide types. The assessor is left on the evidence of the witness, or of the failed check.
    std::optional<Witness> confirm(std::size_t claim, Starts starts);
    /// The last part of that: the evidence that is left of a portrait of these starts, when only
    /// what the wide orbits bear out is kept.
    std::optional<Evidence> confirm_portrait(std::size_t claim, const Starts& starts,
                                             const Portrait& claimed);
    /// Whether the claim is proved false if `permanent` has its uniform sense.
    bool refutes_uniformly(std::size_t claim);

    /// The last classification, or what was confirmed of it.
    const Portrait& portrait() const { return portrait_; }
    /// What it cost, in points of a budget.
    double cost() const;

private:
    Classifier& classifier(bool careful);
    const Portrait& classify(bool careful, const Starts& starts);

    std::unique_ptr<Classifier> quick_;
    std::unique_ptr<Classifier> careful_;
    Portrait portrait_;
};

}  // namespace omegamap
