#pragma once

namespace omegamap {

/// The cubic on 0 <= s <= 1 with these values and slopes at its ends.
inline double hermite(double s, double first, double first_slope, double last, double last_slope) {
    const double rise = last - first;
    return first +
           s * (rise + (1 - s) * ((1 - s) * (first_slope - rise) - s * (last_slope - rise)));
}

}  // namespace omegamap
