#include "outcome/periodic/recurrence.hpp"

#include <algorithm>

namespace omegamap {
namespace {

/// Enough for cycles of up to 64 crossings; longer ones show in the tests for aperiodic motion.
constexpr std::size_t kept_crossings = 130;
/// Where those must be computed anew: for cycles of up to 8.
constexpr std::size_t whole_crossings = 17;
/// A population is tried as dying once its peaks are this many e-folds below its start box.
constexpr double faint_depth = 12;
/// Rosenbrock loses order on very stiff orbits, so at a fine tolerance they need more room.
constexpr std::uint64_t stiff_allowance = 8;
}  // namespace

std::optional<std::size_t> repeats_after(const DynamicalSystem& system,
                                         const std::vector<State>& crossings, Mask alive,
                                         double closeness) {
    std::vector<double> misses;
    for (std::size_t k = 1; k < crossings.size() && (k == 1 || 2 * k <= crossings.size()); ++k) {
        misses.push_back(
            system.distance(crossings.back(), crossings[crossings.size() - 1 - k], alive));
    }
    if (misses.empty()) return {};
    const double best = *std::min_element(misses.begin(), misses.end());
    if (!(best <= closeness)) return {};
    const double good = std::max(3 * best, 1e-3 * closeness);
    return std::find_if(misses.begin(), misses.end(), [&](double miss) { return miss <= good; }) -
           misses.begin() + 1;
}

void OrbitRecord::take(DynamicalSystem& system, Orbit& orbit, const Events& events,
                       std::size_t steps) {
    count_ = 0;
    system.follow(orbit, events, system.limits.tolerance, 4 * steps * stiff_step_work,
                  [&](const Step& step) {
                      if (count_ == steps_.size()) steps_.push_back(step);
                      steps_[count_++] = step;
                      return count_ < steps;
                  });
}

Mask OrbitRecord::seemingly_dying(const DynamicalSystem& system) const {
    Mask dying = 0;
    for (std::size_t i = 0; i < system.size; ++i) {
        if (!system.is_population(i)) continue;
        double early = absent, late = absent;
        for (std::size_t k = 0; k < count_; ++k) {
            double& peak = 2 * k < count_ ? early : late;
            peak = std::max(peak, steps_[k].y1[i]);
        }
        if (late < early - least_motion && late < system.top(i) - faint_depth) dying |= bit(i);
    }
    return dying;
}

std::optional<Recurrence> OrbitRecord::recurrence(DynamicalSystem& system, const Orbit& orbit,
                                                  const State* centre) const {
    if (count_ < 2) return {};
    Recurrence found;
    found.face = system.face_of(steps().back().y1);
    found.face.alive &= ~seemingly_dying(system);

    // The section is in the variable that swings the most, in the later part of the record.
    double widest = system.forced() ? 0 : system.resolved(least_motion);
    for (const std::size_t i : members(found.face.alive)) {
        double low = steps().back().y1[i], high = low, up = 0, down = 0;
        for (const Step& step : steps().subspan(count_ / 3)) {
            low = std::min(low, step.y1[i]);
            high = std::max(high, step.y1[i]);
            (step.y1[i] > step.y0[i] ? up : down) += std::abs(step.y1[i] - step.y0[i]);
        }
        const double swing = std::min({up, down, high - low}) / system.scale(i);
        if (swing <= widest) continue;
        widest = found.size = swing;
        const double inset = std::min(0.02 * (high - low), 0.05 * system.scale(i));
        const bool circled =
            centre != nullptr && (*centre)[i] > low + inset && (*centre)[i] < high - inset;
        if (!system.forced()) found.map.section = {i, circled ? (*centre)[i] : (low + high) / 2, 1};
    }
    if (found.size == 0 && !system.forced()) return {};

    const Section& section = found.map.section;
    std::uint64_t work = 0;
    for (auto step = steps().rbegin();
         step != steps().rend() && found.crossings.size() < kept_crossings; ++step) {
        const std::size_t i = section.variable;
        if (system.forced() ? step->ends_period : section.crossed(step->y0[i], step->y1[i])) {
            if (!found.crossings.empty()) found.map.work = work / found.crossings.size();
            // Of a past step a system may have kept the levels only.
            State& y = found.crossings.emplace_back();
            if (std::isfinite(system.locate(*step, section, y)))
                y = system.crossing(*step, section).y;
        }
        if (!found.crossings.empty())
            work += step->stiff ? stiff_allowance * stiff_step_work : explicit_step_work;
    }
    if (found.crossings.size() < 2) return {};
    std::reverse(found.crossings.begin(), found.crossings.end());
    if (found.crossings.back().size() == orbit.y.size()) return found;
    // The record has the levels only, so the orbit is followed on for whole states.
    found.crossings =
        iterates(system, found.map, {orbit.y, orbit.t},
                 std::min(found.crossings.size(), whole_crossings), system.limits.tolerance);
    if (found.crossings.size() < 2) return {};
    return found;
}

}  // namespace omegamap
