#include "outcome/ode/heteroclinic_search.hpp"

#include <algorithm>

#include "outcome/ode/ray.hpp"

namespace omegamap {
namespace {

/// Dips count from this depth, below the range of a double.
constexpr double heteroclinic_depth = 800;
/// A smaller factor is not told from the last approach to a cycle.
constexpr double least_deepening = 1.001;
/// Peaks are seen at the ends of steps only, so they agree no better than this.
constexpr double same_peak = 0.05;
/// A spiral on its way out to a deep cycle also deepens steadily for a time. Only along a
/// heteroclinic cycle is the factor the same when the depths are multiplied by this.
constexpr double magnification = 1e4;

bool same_factor(double a, double b) { return std::abs(a - b) < 0.1 * (std::min(a, b) - 1); }

/// The factor by which population i's last three dips deepened, if it is constant.
std::optional<double> deepening(const Scene& scene, std::span<const Step> steps, std::size_t i) {
    // Each dip's depth and the peak before it. A dip ends when the population counts again.
    std::vector<double> depths, peaks;
    const double level = scene.top(i) - negligible_depth;
    double low = level, high = absent;
    for (const Step& step : steps) {
        if (step.y0[i] < level && step.y1[i] >= level) {
            if (high > level && -low > heteroclinic_depth) {
                depths.push_back(-low);
                peaks.push_back(high);
            }
            low = high = level;
        }
        low = std::min(low, step.y1[i]);
        high = std::max(high, step.y1[i]);
    }
    const std::size_t n = depths.size();
    if (n < 3 || peaks[n - 1] > peaks[n - 2] + same_peak) return {};
    const double factor = depths[n - 1] / depths[n - 2];
    if (factor < least_deepening || !same_factor(factor, depths[n - 2] / depths[n - 3])) return {};
    return factor;
}

bool holds_at_depth(Scene& scene, std::span<const Step> steps, std::size_t i, double factor) {
    const Step& bottom =
        *std::min_element(steps.begin(), steps.end(),
                          [&](const Step& a, const Step& b) { return a.y1[i] < b.y1[i]; });
    Rider rider{.y = bottom.y1};
    for (const std::size_t j : members(rarer_than(scene, rider.y, negligible_depth)))
        rider.y[j] *= magnification;
    Window deeper;
    deeper.record(scene, rider, {}, 3 * steps.size());
    const auto again = deepening(scene, deeper.steps(), i);
    return again && same_factor(factor, *again);
}

Attractor heteroclinic_attractor(const Scene& scene, std::span<const Step> steps) {
    const Face face = scene.face_of(steps.back().y1);
    Mask staying = face.alive;
    for (const Step& step : steps) staying &= ~rarer_than(scene, step.y1, negligible_depth);
    Attractor attractor = scene.attractor({staying, face.gone}, Motion::heteroclinic);
    for (const Step& step : steps) {
        scene.include(attractor, step.y1);
        const auto x = scene.plain(step.y1);
        for (const std::size_t i : members(face.alive))
            attractor.max[i] = std::max(attractor.max[i], x[i]);
    }
    // Time averages do not converge on such a cycle.
    std::fill(attractor.mean.begin(), attractor.mean.end(), Attractor::none);
    attractor.error = same_peak;
    return attractor;
}

}  // namespace

std::optional<Attractor> HeteroclinicSearch::probe(Scene& scene, const Window& window) {
    const auto steps = window.steps();
    for (const std::size_t i : members(scene.field().system().populations())) {
        const auto found = deepening(scene, steps, i);
        if (!found) continue;
        const double factor = *found;
        if (std::none_of(confirmed_.begin(), confirmed_.end(),
                         [&](double known) { return same_factor(factor, known); })) {
            if (scene.forced() || !holds_at_depth(scene, steps, i, factor)) return {};
            confirmed_.push_back(factor);
        }
        return heteroclinic_attractor(scene, steps.subspan(steps.size() / 2));
    }
    return {};
}

}  // namespace omegamap
