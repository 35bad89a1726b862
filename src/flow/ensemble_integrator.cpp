#include "flow/ensemble_integrator.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace omegamap {
namespace {

/// Steps in lanes between looks at an orbit's stiffness: most orbits are caught before the first.
constexpr std::uint64_t slice_steps = 512;
/// A stiff orbit's steps hover a little below the pair's reach, and above this share of it.
constexpr double held_by_stability = 0.55;
/// A lone Rosenbrock step costs about this many steps of a lane in a full block, and this many of
/// an orbit that has the block to itself.
constexpr double gain_when_crowded = 48;
constexpr double gain_when_alone = 3;
/// Rosenbrock steps over which their gain is judged.
constexpr int trial_steps = 8;
/// Densities are kept if their steps are above this share of those in logarithms, among so many
/// orbits.
constexpr double least_step_share = 0.6;
constexpr std::size_t fewest_compared = 8;

/// The geometric mean.
double typical_step(std::span<Orbit* const> orbits) {
    double sum = 0;
    for (const Orbit* orbit : orbits) sum += std::log(orbit->h);
    return std::exp(sum / static_cast<double>(orbits.size()));
}

}  // namespace

EnsembleIntegrator::EnsembleIntegrator(System system, Meter& meter, const Numerics& numerics)
    : system_(std::move(system)),
      meter_(&meter),
      // The eighth order is the cheaper, but its steps are too long to interpolate the crossings
      // of a section. Under forcing the sections are the ends of steps.
      pair_(system_.forced() != numerics.second_opinion ? prince_dormand_8 : dormand_prince_5),
      use_lanes_(system_.forced() || !numerics.second_opinion),
      has_long_steps_(!system_.forced() && !system_.equations().has_kinks()),
      takes_densities_(numerics.shortcuts && !numerics.second_opinion && admits_densities(system_)),
      field_(system_),
      scalar_(field_, meter),
      lone_(field_, meter),
      lanes_(field_, meter, pair_),
      eighth_order_(field_, meter, prince_dormand_8) {
    field_.find_pieces();
    // Lanes cannot stop at a surface.
    if (field_.pieces() != nullptr) use_lanes_ = false;
}

PeakDetector& EnsembleIntegrator::peak_detector() {
    PeakDetector& detector = peaks_ ? *peaks_ : peaks_.emplace(field_, *meter_);
    detector.bind(field_.parameters());
    return detector;
}

void EnsembleIntegrator::check_every_step(bool check) {
    checks_steps_ = check;
    lone_.refuse_peaks(check ? &peak_detector() : nullptr);
}

RoughIntegrator* EnsembleIntegrator::rough() {
    if (!use_lanes_ || checks_steps_) return nullptr;
    RoughIntegrator& made = rough_ ? *rough_ : rough_.emplace(field_, *meter_);
    return made.holds_coefficients() ? &made : nullptr;
}

void EnsembleIntegrator::run(std::span<Orbit* const> orbits, const Events& events, double tolerance,
                             std::uint64_t work) {
    if (!use_lanes_ || checks_steps_) {
        for (Orbit* orbit : orbits) follow(*orbit, events, tolerance, work);
        return;
    }
    Lanes<double>& lanes = events.wants_long_steps && has_long_steps_ ? eighth_order_ : lanes_;
    // A slice in each kind of variables shows whether the steps in densities are much shorter.
    Variables kind = Variables::logarithms;
    bool may_change = takes_densities_ && orbits.size() >= fewest_compared && work > slice_steps;
    double step_in_logarithms = 0;
    std::vector<std::pair<Orbit*, std::uint64_t>> limits;
    limits.reserve(orbits.size());
    for (Orbit* orbit : orbits) limits.emplace_back(orbit, orbit->work + work);
    const auto drop_finished = [&] {
        std::erase_if(limits, [](const auto& entry) {
            return entry.first->halt != Halt::none || entry.first->work >= entry.second;
        });
    };
    std::vector<Orbit*> moving;
    for (drop_finished(); !limits.empty(); drop_finished()) {
        const double gain =
            std::min(gain_when_crowded, gain_when_alone * static_cast<double>(limits.size()));
        for (const auto& [orbit, limit] : limits) {
            if (orbit->work >= std::max(slice_steps, orbit->next_stiff_trial)) {
                try_stiff(*orbit, events, tolerance, limit - orbit->work, gain);
            }
        }
        drop_finished();
        moving.clear();
        for (const auto& entry : limits) moving.push_back(entry.first);
        const std::uint64_t slice = may_change ? slice_steps / 4 : std::min(slice_steps, work);
        lanes.run(moving, events, tolerance, slice, kind);
        if (!may_change) continue;
        if (kind == Variables::logarithms) {
            step_in_logarithms = typical_step(moving);
            kind = Variables::densities;
        } else {
            if (!(typical_step(moving) > least_step_share * step_in_logarithms))
                kind = Variables::logarithms;
            may_change = false;
        }
    }
}

/// Goes on alone while the steps are `gain` times the explicit ones, or are growing toward that.
void EnsembleIntegrator::try_stiff(Orbit& orbit, const Events& events, double tolerance,
                                   std::uint64_t work, double gain) {
    field_.slopes(orbit.y.data(), orbit.t);
    double radius = field_.spectral_radius();
    if (!(orbit.h * radius > held_by_stability * pair_.reach)) return;
    int steps = 0;
    double reach = 0, earlier_reach = 0;
    bool pays = true;
    const auto stepped = [&](const Step& step) {
        reach += step.h;
        if (++steps % trial_steps != 0) return true;
        radius = field_.spectral_radius();
        pays = reach * radius > gain * dormand_prince_5.reach * trial_steps ||
               (steps > trial_steps ? reach > 1.5 * earlier_reach : step.stiff);
        earlier_reach = std::exchange(reach, 0);
        return pays;
    };
    follow(orbit, events, tolerance, work, stepped, true);
    if (pays) return;
    orbit.h = std::min(orbit.h, pair_.reach / radius);
    // After a trial that gained nothing, wait longer the longer the orbit has been going.
    if (steps <= 2 * trial_steps)
        orbit.next_stiff_trial = orbit.work + orbit.work / 4 + slice_steps;
}

void EnsembleIntegrator::follow(Orbit& orbit, const Events& events, double tolerance,
                                std::uint64_t work, const std::function<bool(const Step&)>& stepped,
                                bool stiff) {
    if (orbit.halt != Halt::none) return;
    const std::uint64_t began = meter_->work();
    lone_.start(orbit.y, orbit.t, tolerance, orbit.h, stiff);
    while (orbit.halt == Halt::none && meter_->work() - began < work) {
        if (!lone_.advance()) {
            orbit.halt = lone_.is_ambiguous() ? Halt::failed : Halt::collapsed;
            break;
        }
        if (BoundaryMonitor* const boundaries = field_.boundaries()) {
            boundaries->check(lone_.state().data(), lone_.time());
        }
        orbit.halt = examine(orbit, events, lone_.step());
        if (stepped && !stepped(lone_.step())) break;
    }
    orbit.y = lone_.state();
    orbit.t = lone_.time();
    orbit.h = lone_.next_step();
    orbit.work += meter_->work() - began;
}

Halt EnsembleIntegrator::examine(Orbit& orbit, const Events& events, const Step& step) const {
    for (std::size_t r = 0; r < events.regions.size(); ++r) {
        const Ellipsoid& region = events.regions[r];
        if ((region.surfaces & ~step.ends_on) != 0 || !region.contains(step.y1)) continue;
        orbit.mark = r;
        return Halt::region;
    }
    if (step.ends_on != 0 && events.stepped && events.stepped(orbit, step)) return Halt::section;
    for (std::size_t s = 0; s < events.sections.size(); ++s) {
        const Section& section = events.sections[s];
        const std::size_t i = section.variable;
        const bool across =
            field_.period() > 0 ? step.ends_period : section.crossed(step.y0[i], step.y1[i]);
        if (across && events.crossed(orbit, s, step)) return Halt::section;
    }
    for (std::size_t i = 0; i < system_.variables(); ++i) {
        const auto beyond = [&](double y) {
            return system_.is_population(i) ? y > escape_logarithm || y < events.floor
                                            : std::abs(y) > escape_size;
        };
        if (beyond(step.y1[i]) && !beyond(step.y0[i])) return Halt::escaped;
    }
    return Halt::none;
}

}  // namespace omegamap
