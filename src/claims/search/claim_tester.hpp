// A claim at one point, with as much care as is asked for.
#pragma once

#include "claims/assessor.hpp"
#include "claims/search/starts/start_region.hpp"
#include "claims/search/witness/witness.hpp"
#include "model/point_check.hpp"

namespace omegamap {

class StartConfirmer;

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
    /// Whether `confirm` builds proofs of cycles. Those that the terms rely on count anyway.
    bool builds_annuli = true;

    /// Moves to a point, and assesses the claim without trajectories.
    Assessment assess_at(std::size_t claim, std::span<const double> point);
    /// Assesses it again, with a quick classification of the same point. The `extra` starts can
    /// only add to what is known: those that stay undecided are left out.
    Assessment follow(std::size_t claim, const Starts& starts, const States& extra = {});
    /// The evidence that a quick classification of a suspect's starts would give at this point, if
    /// it is right. A proof counts unless the orbits contradict it.
    std::optional<Evidence> suspect(std::size_t claim, const Witness& witness);
    /// The same from the classification in hand.
    std::optional<Evidence> evidence_in_hand(std::size_t claim);

    /// Checks a suspect's starts at this point: by a proof of their cycles, or else by the second
    /// stepper without shortcuts, and then in wide types. The assessor is left on the evidence of
    /// the witness, or of the failed check. If there are states, they take the place of the drawn
    /// starts.
    std::optional<Witness> confirm(std::size_t claim, const Starts& drawn,
                                   const States& states = {});
    /// The last part of that: the evidence that is left of a portrait of these starts, drawn and
    /// then given, when only what the wide orbits bear out is kept.
    std::optional<Evidence> confirm_portrait(std::size_t claim, const Starts& starts,
                                             const Portrait& claimed, const States& given = {});
    /// Whether the claim is proved false if `permanent` has its uniform sense.
    bool refutes_uniformly(std::size_t claim);

    /// Whether a start can be given as one number for each variable. If not, there is no region.
    bool takes_states() const { return takes_states_; }
    /// At this point.
    StartRegion& region();
    /// Starts at the stable equilibria of this point, or beside those on the boundary: no draw need
    /// hit a small basin.
    States sinks();

    /// The last classification, or what was confirmed of it.
    const Portrait& portrait() const { return portrait_; }
    /// What its steps cost, in points of a budget.
    double cost() const;

private:
    Classifier& classifier(bool careful);
    const Portrait& classify(bool careful, const Starts& starts, const States& given = {});
    /// Whether more starts, in the box or beyond it, speak for a claim that no start has so far.
    bool more_starts_object(std::size_t claim, const Starts& starts);

    /// Whether the cycles of the portrait in hand can be proved, and then refute the claim.
    bool proves_by_cycles(std::size_t claim);
    StartConfirmer confirmer_for(const Model& model);

    bool takes_states_;
    std::unique_ptr<StartRegion> region_;
    std::unique_ptr<Classifier> quick_;
    std::unique_ptr<Classifier> careful_;
    Portrait portrait_;
};

}  // namespace omegamap
