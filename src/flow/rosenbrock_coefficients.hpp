#pragma once

#include <boost/numeric/odeint/stepper/rosenbrock4.hpp>

namespace omegamap {

/// Boost 1.81 has the wrong sign of d4, which costs forced equations the method's order.
struct RosenbrockCoefficients : boost::numeric::odeint::default_rosenbrock_coefficients<double> {
    const double d4 = -std::abs(default_rosenbrock_coefficients::d4);
};

}  // namespace omegamap
