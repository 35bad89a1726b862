#include "outcome/space/check.hpp"

#include <algorithm>
#include <cmath>

#include "outcome/space/cloud.hpp"
#include "outcome/space/cycle.hpp"
#include "outcome/space/steady.hpp"

namespace omegamap {
namespace {

/// Richardson's estimate holds as the cells shrink; it is taken this many times over.
constexpr double richardson_safety = 1.5;
/// A relative error above this makes the grid too coarse.
constexpr double coarse_error = 0.05;
/// Half of fewer cells than this along an axis would show nothing.
constexpr std::size_t fewest_to_halve = 8;

/// The largest difference between what two grids say of an attractor, relative to each variable's
/// size. Extremes of a cloud are samples, and are left out.
double relative_difference(const SpaceScene& scene, const SpaceLimit& own, const SpaceScene& other,
                           const SpaceLimit& found) {
    const Attractor &a = own.attractor, &b = found.attractor;
    const bool regular = a.motion == Motion::steady || a.motion == Motion::periodic;
    const std::vector<double> mine = own.anchor.values(), theirs = found.anchor.values();
    // On the coarser grid, where interpolation adds least.
    const bool finer = other.grid.cells() > scene.grid.cells();
    const std::vector<double> x = finer ? mine : scene.grid.resampled(mine, other.grid);
    const std::vector<double> y = finer ? other.grid.resampled(theirs, scene.grid) : theirs;
    double worst = std::fmax(0.0, std::abs(a.period / b.period - 1));
    for (std::size_t i = 0, cells = x.size() / scene.size(); i < scene.size(); ++i) {
        if (!holds(own.present, i)) continue;
        double difference = std::abs(a.mean[i] - b.mean[i]);
        const double size = std::max(a.max[i], -a.min[i]);
        if (regular) {
            difference = std::max(difference, std::abs(size - std::max(b.max[i], -b.min[i])));
        }
        for (std::size_t k = i * cells; regular && k < (i + 1) * cells; ++k) {
            difference = std::max(difference, std::abs(x[k] - y[k]));
        }
        const double least = scene.reaction.is_population(i) ? 0 : scene.tolerance * scene.units[i];
        worst = std::max(worst, difference / std::max(size, least));
    }
    return worst;
}

std::optional<SpaceLimit> found_again(SpaceScene& scene, const SpaceLimit& guess,
                                      std::uint64_t steps) {
    switch (guess.kind) {
        case SpaceLimit::Kind::cycle: return refine_cycle(scene, guess, steps);
        case SpaceLimit::Kind::cloud:
            return cloud_from(scene, {guess.attractor.trace.times.back(), guess.anchor},
                              guess.present);
        default: {
            auto found = steady_near(scene, guess.anchor);
            if (found && found->present == guess.present) assess_steady(scene, *found);
            return found;
        }
    }
}

}  // namespace

GridCheck::GridCheck(SpaceScene& scene, Habitat habitat, double refinement)
    : scene_(scene),
      habitat_(std::move(habitat)),
      refinement_(refinement),
      other_(scene.reaction, scene.meter) {
    other_.units = scene.units;
    other_.missing = scene.missing;
    other_.period = scene.period;
    other_.tolerance = scene.tolerance;
}

/// False if the grid with `ratio` times the cells does not have the limit.
bool GridCheck::compare(SpaceLimit& limit, double ratio, std::uint64_t steps) {
    const SpaceGrid grid(habitat_, refinement_ * ratio);
    if (Resolvent::bytes(grid, scene_.size()) > most_factor_bytes) return false;
    other_.bind(grid);
    SpaceLimit guess = limit;
    guess.anchor.shapes = scene_.grid.resampled(limit.anchor.shapes, grid);
    const auto found = found_again(other_, guess, steps);
    if (!found || found->present != limit.present) return false;
    if (found->attractor.outcome != limit.attractor.outcome) return false;
    // Second order: the other grid's error is ours over ratio^2.
    const double weight = richardson_safety / std::abs(1 - 1 / (ratio * ratio));
    const auto widen = [&](Eigenvalue& own, const Eigenvalue& theirs) {
        if (std::isfinite(own.value)) own.error += weight * std::abs(own.value - theirs.value);
    };
    widen(limit.inner, found->inner);
    for (std::size_t i = 0; i < scene_.size(); ++i) widen(limit.invasions[i], found->invasions[i]);
    const double error = weight * relative_difference(scene_, limit, other_, *found);
    limit.attractor.error += error;
    // In a cloud, most of the difference is that between two samples.
    limit.coarse = error > coarse_error && limit.kind != SpaceLimit::Kind::cloud;
    return true;
}

void GridCheck::apply(SpaceLimit& limit, std::uint64_t steps) {
    const SpaceLimit unchecked = limit;
    const bool halves = std::ranges::min(habitat_.cells) >= fewest_to_halve;
    if (!halves || !compare(limit, 0.5, steps) || limit.coarse ||
        limit.standing() == Standing::marginal) {
        limit = unchecked;
        if (!compare(limit, 2, steps)) limit.inner = {0, std::abs(limit.pace)};
    }
    const Trace& trace = limit.attractor.trace;
    for (std::size_t k = 0; k < trace.times.size() && !limit.coarse; ++k) {
        limit.coarse =
            outruns_grid(scene_, &trace.states[k * limit.anchor.shapes.size()], trace.times[k]);
    }
}

}  // namespace omegamap
