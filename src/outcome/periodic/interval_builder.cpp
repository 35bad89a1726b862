#include "outcome/periodic/interval_builder.hpp"

#include <algorithm>
#include <numbers>

namespace omegamap {
namespace {

/// Orbits sent ahead to see where the section is met.
constexpr std::size_t arrivals_sampled = 24;
/// A focus that keeps less of its amplitude in a turn reaches its ellipsoid as soon as an interval.
constexpr double slow_spiral = 0.03;
/// An interval costs about this many orbits' turns, so fewer do not repay it unless they are slow.
constexpr double interval_cost = 60;
/// Off the plane, the other directions must shrink to this in a turn.
constexpr double fast_multiplier = 0.02;
/// Samples are this much closer where there are several attractors.
constexpr int multistable_density = 6;
/// The work of a lone turn about a focus: of a smooth one, and per unit of time and of stiffness.
constexpr double turn_work = 40 * explicit_step_work;
constexpr double stiff_turn_work = 1;

bool repays(double multiplier, std::size_t orbits) {
    // An orbit needs about three e-folds to get from afar into an ellipsoid or a neighbourhood.
    const double turns = std::max(1.0, 3 / -std::log(multiplier));
    return turns * static_cast<double>(orbits) > interval_cost;
}

}  // namespace

IntervalBuilder::IntervalBuilder(DynamicalSystem& system, Catalogue& catalogue,
                                 const std::vector<Orbit>& orbits)
    : system_(&system), catalogue_(&catalogue), orbits_(&orbits) {}

void IntervalBuilder::add(std::size_t attractor, const SteadyState& steady,
                          const std::vector<Mode>& spectrum) {
    if (!system_->numerics.shortcuts || steady.face.alive != system_->everything()) return;
    if (spectrum.size() < 2 || spectrum.front().value.imag() == 0) return;
    const double period = 2 * std::numbers::pi / std::abs(spectrum.front().value.imag());
    const auto multiplier = [&](std::size_t k) {
        return std::exp(period * spectrum[k].value.real());
    };
    if (multiplier(0) < slow_spiral || !repays(multiplier(0), orbits())) return;
    if (spectrum.size() > 2 && multiplier(2) > fast_multiplier * multiplier(0)) return;

    // The section is in the variable that swings the most; the interval starts along the line where
    // the plane of the spiral meets it.
    const Vector &real = spectrum[0].vector, &imaginary = spectrum[1].vector;
    Eigen::Index k = 0;
    (real.cwiseAbs2() + imaginary.cwiseAbs2()).maxCoeff(&k);
    const Vector line = imaginary[k] * real - real[k] * imaginary;
    Vector direction(line.size() - 1);
    direction << line.head(k), line.tail(line.size() - 1 - k);
    const auto variable = static_cast<std::size_t>(k);
    const double work =
        turn_work + stiff_turn_work * std::min(period * std::abs(spectrum.back().value), 1e5);
    const ReturnMap map{{variable, steady.y[variable], 1}, 1, static_cast<std::uint64_t>(work)};
    plans_.push_back({attractor, {map, steady.y, direction, multiplier(0), period}, {}, {}});
    build(plans_.back());
}

bool IntervalBuilder::add(std::size_t attractor, const Cycle& cycle, const State* centre) {
    if (!system_->numerics.shortcuts || system_->forced() ||
        cycle.face.alive != system_->everything())
        return false;
    const auto& multipliers = cycle.multipliers;
    if (cycle.map.crossings > 1 || !repays(cycle.multiplier(), orbits())) return false;
    const bool planar = multipliers.size() == 1;
    if (!planar &&
        !(std::abs(multipliers[1].value) < fast_multiplier * multipliers[0].value.real()))
        return false;
    Plan plan{attractor,
              {cycle.map, cycle.point, multipliers[0].vector, cycle.multiplier(), cycle.period},
              {},
              {}};
    const Section& section = cycle.map.section;
    if (centre != nullptr && (*centre)[section.variable] == section.level) plan.centre = *centre;
    const bool suffices = build(plan) && planar;
    if (suffices) plan.needs_neighbourhood = cycle;
    plans_.push_back(std::move(plan));
    return suffices;
}

bool IntervalBuilder::build(const Plan& plan) {
    const FixedPoint& fixed = plan.fixed;
    std::vector<State> arrivals;
    const Events events{catalogue_->events().regions,
                        {fixed.map.section},
                        [&](Orbit& orbit, std::size_t, const Step& step) {
                            system_->locate(step, fixed.map.section, arrivals.emplace_back());
                            // Off the plane the first crossing may be far from the surface.
                            return ++orbit.streak == (system_->size > 2 ? 2 : 1);
                        }};
    std::vector<Orbit> copies;
    for (const Orbit& orbit : *orbits_) {
        if (copies.size() == arrivals_sampled) break;
        if (orbit.halt == Halt::none) copies.push_back({.y = orbit.y, .h = orbit.h});
    }
    std::vector<Orbit*> going;
    going.reserve(copies.size());
    for (Orbit& copy : copies) going.push_back(&copy);
    system_->advance(going, events, system_->limits.tolerance,
                     fixed.map.work * (system_->size > 2 ? 4 : 1) / 2);

    const bool focus = catalogue_->attractors[plan.attractor].motion == Motion::steady;
    const State* centre = focus ? &fixed.point : plan.centre ? &*plan.centre : nullptr;
    auto interval = ReturnInterval::build(*system_, fixed, arrivals, centre, density_);
    if (!interval) return false;
    const bool surrounds = interval->surrounds_fixed_point();
    regions_.push_back(catalogue_->add_region(
        {plan.attractor, std::make_shared<ReturnInterval>(std::move(*interval)), fixed.map.section,
         true}));
    return surrounds;
}

void IntervalBuilder::tighten() {
    if (density_ > 1 || catalogue_->attractors.size() < 2) return;
    density_ = multistable_density;
    for (const std::size_t region : regions_) catalogue_->discard(region);
    for (const Plan& plan : plans_) {
        if (build(plan) || !plan.needs_neighbourhood) continue;
        if (auto neighbourhood =
                wide_neighbourhood(*system_, *plan.needs_neighbourhood, {}, orbits())) {
            catalogue_->add_region({plan.attractor, neighbourhood, plan.fixed.map.section, true});
        }
    }
}

}  // namespace omegamap
