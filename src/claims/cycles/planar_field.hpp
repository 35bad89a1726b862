// The equations of a planar model in intervals. The plane's coordinates are the logarithms of the
// populations, and the signed variables as they are.
#pragma once

#include "claims/algebra/domain.hpp"
#include "claims/algebra/domain_condition.hpp"
#include "claims/cycles/curve.hpp"
#include "expr/slope_evaluator.hpp"

namespace omegamap {

/// Two variables, without t, space, shares or angles.
bool is_planar(const Model& model);

/// One object serves one thread.
class PlanarField {
public:
    /// What is proved all over a box.
    struct Properties {
        bool is_lipschitz = false;
        bool is_analytic = false;
        bool is_in_domain = false;
        bool has_no_equilibrium = false;
    };

    /// The model must be planar, and outlive this. Each parameter means its shortest decimal.
    PlanarField(const Model& model, std::span<const double> parameters);
    PlanarField(const PlanarField&) = delete;
    PlanarField& operator=(const PlanarField&) = delete;

    /// The box in the model's own variables.
    Box states_of(const PlaneBox& box) const;
    Properties on(const PlaneBox& box, WorkLimit& work);
    /// Whether the flow is proved to cross the whole arc to its left (`side` 1) or its right (-1).
    /// That means something only where the equations are Lipschitz.
    bool crosses(const BezierArc& arc, int side, WorkLimit& work, int halvings = 0);

private:
    bool has_analytic_powers() const;

    const Model* model_;
    Domain domain_;
    DomainCondition condition_;
    Tape rate_tape_;
    Tape flux_tape_;  ///< tangent x rates, with the tangent as two more inputs
    Evaluator<Interval> rates_;
    SlopeEvaluator flux_;
};

}  // namespace omegamap
