#include "flow/events.hpp"

#include <array>
#include <cmath>

namespace omegamap {

bool Ellipsoid::contains(const State& y) const {
    const std::size_t n = centre.size();
    std::array<double, max_variables> z;
    for (std::size_t i = 0; i < n; ++i) {
        z[i] = ((plain >> i & 1) != 0 ? std::exp(y[i]) : y[i]) - centre[i];
    }
    double square = 0;
    for (std::size_t i = 0; i < n && square < 1; ++i) {
        double image = 0;
        for (std::size_t j = 0; j < n; ++j) image += matrix[i * n + j] * z[j];
        square += image * image;
    }
    return square < 1;
}

}  // namespace omegamap
