#pragma once

#include <span>
#include <vector>

#include "claims/algebra/domain.hpp"
#include "claims/algebra/equilibria.hpp"
#include "claims/terms/density_dependence.hpp"
#include "flow/forcing.hpp"

namespace omegamap {

/// The equation of one variable, with 0 for the others.
Model with_one_variable(const Model& model, std::size_t kept);

/// Where one variable settles with the other populations absent: a number, or under forcing a
/// periodic function. It is found by root finding, apart from the classifier.
class Alone {
public:
    Alone(const Model& model, std::size_t variable);
    Alone(const Alone&) = delete;
    Alone& operator=(const Alone&) = delete;

    void solve(std::span<const double> parameters);
    /// Undefined if the variable does not settle, or if where it does depends on the start.
    Interval at(const Interval& time) const;

private:
    /// The coordinate z is ln x for a population and x for a signed variable.
    struct Knot {
        double time, z, rate;
    };

    Interval steady_state(std::span<const double> parameters);
    bool is_lipschitz_all_period(std::span<const double> parameters);
    void solve_periodic();
    double rate(double z, double time);
    double drift(double z, double tolerance);
    double longest_leap(double z, double last) const;
    double fixed_point_from(double z, double known);
    Interval value_of(double z) const;

    Model model_;  ///< with the one variable, and 0 for the others
    bool is_signed_;
    bool applies_;
    bool steady_;
    Domain domain_;
    DensityDependence density_dependence_;
    bool is_unique_ = false;  ///< it is proved to have at most one positive periodic solution
    EquilibriumFinder finder_;
    Tape tape_;  ///< the equation and the ends of the start box
    Evaluator<double> evaluator_;
    ForcingProbe probe_;
    Forcing forcing_;
    Interval range_;
    std::vector<Knot> orbit_;  ///< one period; empty if the value is steady
    double error_ = 0;         ///< in z
};

}  // namespace omegamap
