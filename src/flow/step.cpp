#include "flow/step.hpp"

#include <algorithm>
#include <cmath>

namespace omegamap {

double Step::interpolate(std::size_t i, double theta) const {
    const double rise = y1[i] - y0[i];
    const double bend = (1 - theta) * (h * f0[i] - rise) + theta * (rise - h * f1[i]);
    return y0[i] + theta * (rise + (1 - theta) * bend);
}

double Step::fraction_at(const Section& section) const {
    // False position with the Illinois rule, to below the interpolant's own error.
    constexpr int iterations = 24;
    constexpr double close_enough = 1e-6;
    const std::size_t i = section.variable;
    double a = 0, at_a = y0[i] - section.level;
    double b = 1, at_b = y1[i] - section.level;
    const double enough = close_enough * std::abs(at_b - at_a);
    for (int k = 0; k < iterations && std::abs(at_b) > enough; ++k) {
        const double c = (a * at_b - b * at_a) / (at_b - at_a);
        const double at_c = interpolate(i, c) - section.level;
        if (at_c * at_b < 0) {
            a = b;
            at_a = at_b;
        } else {
            at_a /= 2;
        }
        b = c;
        at_b = at_c;
    }
    return b;
}

double first_step(const Field& field, const State& y, const State& f) {
    double fastest = 0;
    for (std::size_t i = 0; i < y.size(); ++i) {
        fastest = std::max(fastest, std::abs(f[i]) / field.weight(i, y[i]));
    }
    return std::clamp(0.05 / fastest, 1e3 * shortest_step, 1.0);
}

}  // namespace omegamap
