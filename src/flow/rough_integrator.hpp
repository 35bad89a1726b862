#pragma once

#include <limits>

#include "flow/lanes.hpp"

namespace omegamap {

/// About a hundred roundings in single precision.
inline constexpr double rough_tolerance = 1e-5;

/// Takes orbits into trapping regions with *rough* steps: in single precision, at a loose
/// tolerance, and with the stepper and the variables that prove the cheapest.
class RoughIntegrator {
public:
    /// The field and the meter must outlive the integrator.
    RoughIntegrator(Field& field, Meter& meter);

    /// Whether single precision holds the coefficients of the equations, and their products.
    bool holds_coefficients() const;
    /// Tries the ways of stepping on the first of these orbits, which have had no work yet. False
    /// if none brings them to regions. `precise_work` is what precise steps have needed for a
    /// typical one.
    bool choose(std::span<Orbit* const> orbits, const Events& events, std::uint64_t precise_work);
    /// Follows orbits in the way chosen, for as long as many are still halting.
    void run(std::span<Orbit* const> orbits, const Events& events, std::uint64_t precise_work);

private:
    struct Schedule {
        /// Explicit steps until an orbit has had this much work, and then stiff ones.
        std::uint64_t explicit_work = 0;
        Variables variables = Variables::logarithms;
        /// What an orbit of a trial took until half of them had halted.
        std::uint64_t work = 0;
        double cost = std::numeric_limits<double>::infinity();
    };

    Schedule trial(std::span<Orbit* const> orbits, const Events& events, Schedule tried,
                   double most_cost);

    Field& field_;
    Lanes<float> explicit_, stiff_;
    bool takes_densities_;
    Schedule best_;
};

}  // namespace omegamap
