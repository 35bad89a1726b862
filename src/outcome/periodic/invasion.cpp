#include "outcome/periodic/invasion.hpp"

#include <algorithm>

namespace omegamap {

std::optional<Invasion> repelled_invasion(DynamicalSystem& system, const Cycle& cycle,
                                          const State& y) {
    constexpr int power_iterations = 60;
    // Proportions are kept within this many e-folds, since uncoupled populations drift apart.
    constexpr double widest_shape = 30;
    const auto dying = members(system.dying(cycle.face));
    const double noise = invasion_tolerances * system.limits.fine_tolerance;
    std::optional<Invasion> found;
    State shape = y, fall(system.size);
    std::vector<Estimate> rates(system.size, no_growth);
    double previous = 0;
    for (int k = 0; k < power_iterations; ++k) {
        double highest = -infinite, most = -infinite;
        for (const std::size_t i : dying) highest = std::max(highest, shape[i]);
        State rare = cycle.point;
        for (const std::size_t i : dying) {
            shape[i] = std::max(shape[i] - highest, -widest_shape);
            rare[i] = system.limits.rare_level + shape[i];
            std::ranges::copy(system.profile(shape, i), system.profile(rare, i).begin());
        }
        const auto mapped = image(system, cycle.map, rare);
        if (!mapped || system.face_of(mapped->y) != system.face_of(rare)) return {};
        for (const std::size_t i : dying) {
            fall[i] = system.difference(mapped->y, rare, bit(i)).maxCoeff();
            most = std::max(most, fall[i]);
            rates[i] = {fall[i] / cycle.period, noise / cycle.period};
        }
        if (most < -noise) {
            if (!found) found = {0, shape, fall, {}};
            found->exponent = most / cycle.period;
            found->rates = rates;
        }
        if (system.dimension(system.dying(cycle.face)) == 1 ||
            (k > 0 && std::abs(most - previous) < noise))
            return most < -noise ? found : std::nullopt;
        previous = most;
        for (const std::size_t i : dying) {
            shape[i] += mapped->y[i] - rare[i];
            std::ranges::copy(system.profile(mapped->y, i), system.profile(shape, i).begin());
        }
    }
    return found;
}

}  // namespace omegamap
