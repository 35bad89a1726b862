#include "claims/cycles/check.hpp"

#include "claims/cycles/crossings.hpp"
#include "claims/cycles/planar_field.hpp"

namespace omegamap {
namespace {

/// Of a box, by turns in each direction. Its sides are then a few roundings long.
constexpr int most_box_halvings = 100;
/// Between two of those. A few gain as much as more would.
constexpr int most_trimmings = 4;

std::pair<PlaneBox, PlaneBox> halves_of(const PlaneBox& box, std::size_t axis) {
    PlaneBox low = box, high = box;
    low[axis].hi = high[axis].lo = box[axis].mid();
    return {low, high};
}

std::optional<AnnulusFlaw> flaw_of(const PlanarField::Properties& found) {
    if (!found.is_lipschitz) return AnnulusFlaw::irregular;
    if (!found.is_in_domain) return AnnulusFlaw::outside_domain;
    if (!found.has_no_equilibrium) return AnnulusFlaw::equilibrium;
    return {};
}

/// For curves that are apart: the turns of the first round all of the second.
std::optional<int> turns_round(const ClosedCurve& curve, const ClosedCurve& other,
                               WorkLimit& work) {
    return winding_number(curve, other.arc(0).points[0], work);
}

bool surrounds(const ClosedCurve& curve, const ClosedCurve& other, WorkLimit& work) {
    return turns_round(curve, other, work) == 1 && are_apart(curve, other, work);
}

bool are_disjoint(const Annulus& a, const Annulus& b, WorkLimit& work) {
    return surrounds(a.inner, b.outer, work) || surrounds(b.inner, a.outer, work) ||
           (turns_round(a.outer, b.outer, work) == 0 && turns_round(b.outer, a.outer, work) == 0 &&
            are_apart(a.outer, b.outer, work));
}

class AnnulusCheck {
public:
    AnnulusCheck(PlanarField& field, const Annulus& annulus, WorkLimit& work)
        : field_(field), outer_(annulus.outer), inner_(annulus.inner), work_(work) {}

    std::optional<AnnulusFlaw> flaw() {
        if (!is_simple(outer_, work_) || !is_simple(inner_, work_)) return AnnulusFlaw::not_simple;
        if (!is_anticlockwise(outer_) || !is_anticlockwise(inner_)) return AnnulusFlaw::clockwise;
        if (!surrounds(outer_, inner_, work_)) return AnnulusFlaw::not_nested;
        if (const auto found = flaw_within(outer_.bounds(), 0)) return found;
        if (!is_crossed(outer_, 1) || !is_crossed(inner_, -1)) return AnnulusFlaw::not_trapping;
        return {};
    }

    /// If there is no flaw.
    bool is_analytic() const { return is_analytic_; }

private:
    bool is_crossed(const ClosedCurve& curve, int side) {
        for (std::size_t k = 0; k < curve.arcs.size(); ++k) {
            if (!field_.crosses(curve.arc(k), side, work_)) return false;
        }
        return true;
    }

    /// Nothing that is still sought remains to be proved of the box.
    bool is_sound(const PlaneBox& box) {
        const PlanarField::Properties found = field_.on(box, work_);
        return !flaw_of(found) && (found.is_analytic || !is_analytic_);
    }

    /// Drops sound halves, so that the box becomes thin along a nullcline, whatever its units.
    void trim(PlaneBox& box, std::size_t axis) {
        for (int k = 0; k < most_trimmings; ++k) {
            const auto [low, high] = halves_of(box, axis);
            const bool drops_low = is_sound(low);
            if (!drops_low && !is_sound(high)) return;
            box = drops_low ? high : low;
        }
    }

    /// Halves a box until each part is sound, or is proved to miss the annulus.
    std::optional<AnnulusFlaw> flaw_within(PlaneBox box, int halvings) {
        if (is_sound(box)) return {};
        trim(box, 0);
        trim(box, 1);
        if (winding_number(inner_, box, work_) == 1 || winding_number(outer_, box, work_) == 0) {
            return {};
        }
        if (halvings == most_box_halvings || work_.is_spent()) {
            const PlanarField::Properties found = field_.on(box, work_);
            is_analytic_ = is_analytic_ && found.is_analytic;
            return flaw_of(found);
        }
        const auto [low, high] = halves_of(box, halvings % 2 == 0 ? 0 : 1);
        const auto first = flaw_within(low, halvings + 1);
        return first ? first : flaw_within(high, halvings + 1);
    }

    PlanarField& field_;
    const ClosedCurve& outer_;
    const ClosedCurve& inner_;
    WorkLimit& work_;
    bool is_analytic_ = true;
};

}  // namespace

std::string_view flaw_words(AnnulusFlaw flaw) {
    constexpr std::array words{"the model is not one of two variables in a plane, without t",
                               "one of its curves may meet itself",
                               "one of its curves may run clockwise",
                               "its inner curve may not lie inside the outer",
                               "the equations may have a pole or a jump on it",
                               "it may leave the model's domain",
                               "it may hold an equilibrium",
                               "the flow may not cross its curves inward everywhere",
                               "it may overlap another",
                               "it takes too long to check"};
    return words.at(static_cast<std::size_t>(flaw));
}

CheckedAnnuli check_annuli(const Model& model, std::span<const double> parameters,
                           std::span<const Annulus> annuli, WorkLimit& work) {
    if (!is_planar(model)) return {{}, std::vector(annuli.size(), AnnulusFlaw::not_planar)};
    PlanarField field(model, parameters);
    CheckedAnnuli result;
    for (const Annulus& annulus : annuli) {
        AnnulusCheck check(field, annulus, work);
        std::optional<AnnulusFlaw> flaw = check.flaw();
        for (const ProvedCycle& other : result.cycles) {
            if (!flaw && !are_disjoint(annulus, other.annulus, work)) flaw = AnnulusFlaw::overlaps;
        }
        if (flaw) {
            result.flaws.push_back(work.is_spent() ? AnnulusFlaw::too_costly : *flaw);
            continue;
        }
        ProvedCycle& cycle = result.cycles.emplace_back();
        cycle.annulus = annulus;
        cycle.is_isolated = check.is_analytic();
        for (const PlaneBox& box : boxes_across(annulus)) {
            cycle.visited.push_back(field.states_of(box));
        }
    }
    return result;
}

}  // namespace omegamap
