#include "outcome/ode/floquet.hpp"

#include <algorithm>

namespace omegamap {
namespace {

constexpr int most_frame_returns = 6;
/// Power iterations on the dying populations' proportions.
constexpr int most_invasion_returns = 60;
/// Proportions are kept within this many e-folds, since uncoupled populations drift apart.
constexpr double widest_shape = 30;

/// The growth rate of a tangent vector, or without forcing of an area, which includes the flow's
/// own exponent of 0. Unlike differences, this resolves any contraction.
std::optional<double> frame_exponent(Scene& scene, const Cycle& cycle) {
    const std::size_t vectors = scene.forced() ? 1 : 2;
    Herd& herd = scene.framed(vectors);
    Rider rider{.y = scene.with_frame(cycle.point, cycle.face.alive, vectors)};
    std::vector<double> growth{0};
    const auto gained = [&](std::size_t back) {
        return growth[growth.size() - back] - growth[growth.size() - back - 1];
    };
    const Watch watch{{}, {cycle.map.section}, [&](Rider& passing, std::size_t, const Step& step) {
                          if (++passing.streak % cycle.map.crossings != 0) return false;
                          growth.push_back(herd.orbit().crossing(step, cycle.map.section).y.back());
                          return growth.size() > most_frame_returns ||
                                 (growth.size() > 2 && std::abs(gained(1) / gained(2) - 1) < 1e-3);
                      }};
    herd.follow(rider, watch, scene.numerics.tolerance,
                30 * most_frame_returns * (cycle.map.work + 1024));
    if (growth.size() < 3) return {};
    // The first return only aligns the frame.
    return (growth.back() - growth[1]) / (static_cast<double>(growth.size() - 2) * cycle.period);
}

}  // namespace

double internal_exponent(Scene& scene, const Cycle& cycle, const Profile& measured) {
    if (cycle.multipliers.empty()) return -std::numeric_limits<double>::infinity();
    if (cycle.multipliers.size() == 1) return measured.divergence;  // Liouville's formula
    const double by_differences = std::log(cycle.multiplier()) / cycle.period;
    if (cycle.multiplier() > resolved_multiplier) return by_differences;
    return frame_exponent(scene, cycle).value_or(by_differences);
}

std::optional<Invasion> repelled_invasion(Scene& scene, const Cycle& cycle, const State& y) {
    const auto dying = members(scene.dying(cycle.face));
    const double noise = 1e3 * scene.fine_tolerance();
    std::optional<Invasion> found;
    State shape = y, fall(scene.size);
    double previous = 0;
    for (int k = 0; k < most_invasion_returns; ++k) {
        double highest = shape[dying.front()];
        for (const std::size_t i : dying) highest = std::max(highest, shape[i]);
        State sunk = cycle.point;
        for (const std::size_t i : dying) {
            shape[i] = std::max(shape[i] - highest, -widest_shape);
            sunk[i] = sunk_level + shape[i];
        }
        const auto mapped = image(scene, cycle.map, sunk);
        if (!mapped) return {};
        double most = -std::numeric_limits<double>::infinity();
        for (const std::size_t i : dying) most = std::max(most, fall[i] = mapped->y[i] - sunk[i]);
        if (most < -noise) {
            if (!found) found = {0, shape, fall};
            found->exponent = most / cycle.period;
        }
        if (dying.size() == 1 || (k > 0 && std::abs(most - previous) < noise)) {
            return most < -noise ? found : std::nullopt;
        }
        previous = most;
        for (const std::size_t i : dying) shape[i] += fall[i];
    }
    return found;
}

}  // namespace omegamap
