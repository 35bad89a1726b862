#include "outcome/ode/window.hpp"

#include <algorithm>

namespace omegamap {
namespace {

/// Enough for cycles of up to 64 crossings; longer ones show in the probation of an aperiodic
/// orbit.
constexpr std::size_t kept_crossings = 130;
/// A population is tried as dying once its peaks are this many e-folds below its start box.
constexpr double faint_depth = 12;
/// Smaller motion is the integrator hovering about a steady state.
constexpr double least_motion = 1e-6;
/// Rosenbrock loses order on very stiff orbits, so at a fine tolerance they need more room.
constexpr std::uint64_t stiff_allowance = 8;
}  // namespace

std::optional<std::size_t> repeats_after(const Scene& scene, const std::vector<State>& crossings,
                                         Mask alive, double closeness) {
    std::vector<double> misses;
    for (std::size_t k = 1; k < crossings.size() && (k == 1 || 2 * k <= crossings.size()); ++k) {
        misses.push_back(
            scene.distance(crossings.back(), crossings[crossings.size() - 1 - k], alive));
    }
    if (misses.empty()) return {};
    const double best = *std::min_element(misses.begin(), misses.end());
    if (!(best <= closeness)) return {};
    const double good = std::max(3 * best, 1e-3 * closeness);
    return std::find_if(misses.begin(), misses.end(), [&](double miss) { return miss <= good; }) -
           misses.begin() + 1;
}

void Window::record(Scene& scene, Rider& rider, const Watch& watch, std::size_t steps) {
    count_ = 0;
    scene.herd.follow(rider, watch, scene.numerics.tolerance, 4 * steps * stiff_step_work,
                      [&](const Step& step) {
                          if (count_ == steps_.size()) steps_.push_back(step);
                          steps_[count_++] = step;
                          return count_ < steps;
                      });
}

Mask Window::seemingly_dying(const Scene& scene) const {
    Mask dying = 0;
    for (std::size_t i = 0; i < scene.size; ++i) {
        if (!scene.is_population(i)) continue;
        double early = absent, late = absent;
        for (std::size_t k = 0; k < count_; ++k) {
            double& peak = 2 * k < count_ ? early : late;
            peak = std::max(peak, steps_[k].y1[i]);
        }
        if (late < early - least_motion && late < scene.top(i) - faint_depth) dying |= bit(i);
    }
    return dying;
}

std::optional<Recurrence> Window::recurrence(Scene& scene, const State* centre) const {
    if (count_ < 2) return {};
    Recurrence found;
    found.face = scene.face_of(steps().back().y1);
    found.face.alive &= ~seemingly_dying(scene);

    // The section is in the variable that swings the most, in the later part of the window.
    double widest = scene.forced() ? 0 : least_motion;
    for (const std::size_t i : members(found.face.alive)) {
        double low = steps().back().y1[i], high = low, up = 0, down = 0;
        for (const Step& step : steps().subspan(count_ / 3)) {
            low = std::min(low, step.y1[i]);
            high = std::max(high, step.y1[i]);
            (step.y1[i] > step.y0[i] ? up : down) += std::abs(step.y1[i] - step.y0[i]);
        }
        const double swing = std::min({up, down, high - low}) / scene.scale(i);
        if (swing <= widest) continue;
        widest = found.size = swing;
        const double inset = std::min(0.02 * (high - low), 0.05 * scene.scale(i));
        const bool circled =
            centre != nullptr && (*centre)[i] > low + inset && (*centre)[i] < high - inset;
        if (!scene.forced()) found.map.section = {i, circled ? (*centre)[i] : (low + high) / 2, 1};
    }
    if (found.size == 0 && !scene.forced()) return {};

    const Section& section = found.map.section;
    std::uint64_t work = 0;
    for (auto step = steps().rbegin();
         step != steps().rend() && found.crossings.size() < kept_crossings; ++step) {
        const std::size_t i = section.variable;
        if (scene.forced() ? step->ends_period : section.crossed(step->y0[i], step->y1[i])) {
            if (!found.crossings.empty()) found.map.work = work / found.crossings.size();
            found.crossings.push_back(scene.herd.orbit().crossing(*step, section).y);
        }
        if (!found.crossings.empty())
            work += step->stiff ? stiff_allowance * stiff_step_work : explicit_step_work;
    }
    if (found.crossings.size() < 2) return {};
    std::reverse(found.crossings.begin(), found.crossings.end());
    return found;
}

}  // namespace omegamap
