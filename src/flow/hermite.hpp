#pragma once

#include <cmath>

namespace omegamap {

/// The cubic on 0 <= s <= 1 with these values and slopes at its ends.
struct Hermite {
    double first, first_slope, last, last_slope;

    double at(double s) const {
        const double rise = last - first;
        const double bend = (1 - s) * (first_slope - rise) + s * (rise - last_slope);
        return first + s * (rise + (1 - s) * bend);
    }

    /// Where it meets a level between its ends, missing it by at most `accuracy` times the rise.
    double fraction_at(double level, double accuracy) const {
        // False position with the Illinois rule, which gains 44% more digits in each iteration.
        constexpr int iterations = 24;
        double a = 0, at_a = first - level;
        double b = 1, at_b = last - level;
        const double enough = accuracy * std::abs(at_b - at_a);
        for (int k = 0; k < iterations && std::abs(at_b) > enough; ++k) {
            const double c = (a * at_b - b * at_a) / (at_b - at_a);
            const double at_c = at(c) - level;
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
};

}  // namespace omegamap
