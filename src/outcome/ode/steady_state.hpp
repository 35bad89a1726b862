// Steady states of autonomous models: finding one, and its linearisation.
#pragma once

#include "outcome/ode/system.hpp"

namespace omegamap {

/// Newton's step toward a root of the rates of the listed variables, scaled.
Vector newton_step(OdeSystem& system, const State& y, Mask variables);

/// Coordinates z about a steady state: the scaled y - y* of survivors, and the scaled density of
/// the dying, in which the boundary is an ordinary place.
class Chart {
public:
    Chart(OdeSystem& system, const SteadyState& steady);

    /// The variable of each coordinate.
    const std::vector<std::size_t>& variables() const { return variables_; }
    bool is_dying(Eigen::Index k) const { return has(dying_, variable(k)); }
    double scale(Eigen::Index k) const { return scales_[k]; }

    /// dz/dt and its Jacobian. The dying need z > 0.
    void evaluate(const Vector& z, Vector& velocity, Matrix& jacobian);
    /// The Jacobian at the steady state, unless it depends on the side it is approached from.
    std::optional<Matrix> linearisation();

private:
    std::size_t variable(Eigen::Index k) const { return variables_[static_cast<std::size_t>(k)]; }
    Matrix jacobian_near(double tilt);

    OdeSystem* system_;
    State centre_, y_, f_;
    Mask dying_;
    std::vector<std::size_t> variables_;
    Vector scales_;
};

/// The rates and Jacobian of the listed variables, scaled. Returns the fastest rate of change.
double scaled_system(OdeSystem& system, const State& y, const std::vector<std::size_t>& live,
                     Vector& rates, Matrix& jacobian);

}  // namespace omegamap
