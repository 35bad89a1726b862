#include "flow/step.hpp"

#include <algorithm>
#include <cmath>

#include "flow/hermite.hpp"

namespace omegamap {
namespace {

/// Below the interpolant's own error.
constexpr double crossing_accuracy = 1e-6;

Hermite cubic_of(const Step& step, std::size_t i) {
    return {step.y0[i], step.h * step.f0[i], step.y1[i], step.h * step.f1[i]};
}

}  // namespace

double Step::interpolate(std::size_t i, double theta) const { return cubic_of(*this, i).at(theta); }

double Step::fraction_at(const Section& section) const {
    return cubic_of(*this, section.variable).fraction_at(section.level, crossing_accuracy);
}

double first_step(const Field& field, const State& y, const State& f) {
    double fastest = 0;
    for (std::size_t i = 0; i < y.size(); ++i) {
        fastest = std::max(fastest, std::abs(f[i]) / field.weight(i, y[i]));
    }
    return std::clamp(0.05 / fastest, 1e3 * shortest_step, 1.0);
}

}  // namespace omegamap
