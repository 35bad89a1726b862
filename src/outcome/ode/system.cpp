#include "outcome/ode/system.hpp"

#include <algorithm>
#include <numbers>

#include "outcome/ode/centre_manifold.hpp"
#include "outcome/ode/kinks.hpp"
#include "outcome/ode/proved_region.hpp"
#include "outcome/ode/switches.hpp"
#include "outcome/periodic/fold.hpp"
#include "outcome/periodic/shooting.hpp"
#include "outcome/steady/totals.hpp"

namespace omegamap {

OdeSystem::OdeSystem(Equations equations, const Numerics& settings, Meter& work)
    : DynamicalSystem(equations, settings, work),
      integrator(System(std::move(equations)), work, settings) {
    conserved_ = conserved_sets(this->equations());
    limits.tolerance = settings.tolerance;
    // Three more digits cover differencing the return map; rounding allows no more than 1e-13.
    limits.fine_tolerance = std::clamp(settings.tolerance * 1e-3, 1e-13, 1e-10);
    // Every kink or switch costs several steps, so as few orbits are tested as on a grid.
    constexpr std::size_t nonsmooth_chaotic_orbits = 16;
    if (field().pieces() != nullptr || this->equations().has_kinks())
        limits.chaotic_orbits = nonsmooth_chaotic_orbits;
}

bool OdeSystem::bind(std::span<const double> parameters, const Forcing& forcing,
                     const Precautions& precautions) {
    units_ = precautions.units;
    field().bind(parameters, forcing, units_);
    period_ = field().period();
    const std::vector<Mask> sets = conserved_sets_at(field(), units_, conserved_);
    totals = conserved_totals(equations(), sets, parameters, units_);
    field().has_totals = !sets.empty();
    integrator.check_every_step(precautions.check_every_step);
    return true;
}

EnsembleIntegrator& OdeSystem::variational(std::size_t vectors) {
    auto& kept = variational_.at(vectors - 1);
    if (!kept) {
        kept = std::make_unique<EnsembleIntegrator>(field().system().with_frame(vectors), meter,
                                                    numerics);
    }
    kept->field().bind(field().parameters(), field().forcing(), units_);
    return *kept;
}

State OdeSystem::with_frame(const State& y, Mask alive, std::size_t vectors) const {
    State framed = y;
    framed.resize(size * (1 + vectors), absent);
    framed.push_back(0);
    // Two rows of a cosine transform: orthonormal, and along no axis.
    const auto live = members(alive);
    const auto count = static_cast<double>(live.size());
    for (std::size_t j = 0; j < live.size(); ++j) {
        for (std::size_t k = 0; k < vectors; ++k) {
            const double angle = std::numbers::pi / count * (static_cast<double>(j) + 0.5) *
                                 (static_cast<double>(k) + 0.5);
            framed[(k + 1) * size + live[j]] = std::sqrt(2 / count) * std::cos(angle);
        }
    }
    return framed;
}

double OdeSystem::locate(const Step& step, const Section& section, State& y) {
    // A bound on the error of Hermite interpolation, as a share of its departure from the chord.
    constexpr double interpolation_error = 0.05;
    const double theta = forced() ? 1 : step.fraction_at(section);
    double bend = 0;
    y.resize(size);
    for (std::size_t i = 0; i < size; ++i) {
        y[i] = step.interpolate(i, theta);
        bend = std::max(bend, std::abs(step.f1[i] - step.f0[i]) / scale(i));
    }
    return forced() ? 0 : bend * (interpolation_error * step.h / 8);
}

std::optional<SteadyState> OdeSystem::steady_state_near(const State& y) {
    return field().pieces() != nullptr ? steady_state_of_pieces(*this, y)
                                       : smooth_steady_state_near(y);
}

std::optional<Linearisation> OdeSystem::spectrum(const SteadyState& steady) {
    return field().pieces() != nullptr ? spectrum_in_piece(*this, steady) : smooth_spectrum(steady);
}

std::optional<Cycle> OdeSystem::cycle_near(Cycle guess, const State* centre) {
    return shoot(*this, std::move(guess), centre);
}

void OdeSystem::open(Catalogue& catalogue, const std::vector<Orbit>& orbits) {
    catalogue_ = &catalogue;
    intervals_ = std::make_unique<IntervalBuilder>(*this, catalogue, orbits);
}

Stability OdeSystem::enclose(const SteadyState& steady, const Linearisation& spectrum) {
    const bool has_switches = field().pieces() != nullptr;
    std::optional<Ellipsoid> region;
    if (spectrum.exponent.is_negative()) {
        region =
            has_switches ? region_in_piece(*this, steady, spectrum) : proved_region(*this, steady);
        if (!region && !has_switches) region = region_on_kinks(*this, steady);
    }
    // A surface might cut a centre manifold.
    if (auto centre = has_switches
                          ? std::nullopt
                          : centre_manifold_region(*this, steady, spectrum, region.has_value())) {
        const double exponent = region ? spectrum.exponent.value : centre->exponent;
        catalogue_->add_region(catalogue_->add(region ? steady : centre->steady, exponent),
                               std::move(centre->region));
        if (centre->fold) {
            catalogue_->add_region({}, std::move(*centre->fold));
            ++catalogue_->folds;
        }
        if (!region) return Stability::attracts;
    }
    if (!spectrum.exponent.is_negative()) return spectrum.exponent.stability();
    if (!region) return Stability::marginal;
    const std::size_t attractor = catalogue_->add(steady, spectrum.exponent.value);
    catalogue_->add_region(attractor, *region);
    if (region->surfaces == 0) {
        intervals_->add(attractor, steady, spectrum.modes);
    } else if (const auto wide = wide_region_in_piece(*this, steady, spectrum, *region)) {
        catalogue_->add_region({attractor, wide, {}, true});
    }
    return Stability::attracts;
}

bool OdeSystem::enclose(std::size_t attractor, const Cycle& cycle,
                        const std::optional<Invasion>& invasion, const State* centre) {
    const auto core = core_neighbourhood(*this, cycle, invasion);
    if (!core) return false;
    catalogue_->add_region({attractor, core, cycle.map.section});
    if (core->is_lowered || intervals_->add(attractor, cycle, centre)) return true;
    if (const auto wide = wide_neighbourhood(*this, cycle, invasion, intervals_->orbits()))
        catalogue_->add_region({attractor, wide, cycle.map.section, true});
    return true;
}

bool OdeSystem::guards_fold(const Cycle& cycle, bool lingers, const std::function<bool()>& is_new) {
    const auto linearised = cycle.period > 0 ? cycle : as_cycle(*this, cycle);
    const auto region = linearised && !linearised->is_within_level
                            ? fold_of_cycles(*this, *linearised, lingers)
                            : nullptr;
    if (region && is_new()) {
        catalogue_->add_region({{}, region, cycle.map.section, false, Cause::zero_eigenvalue});
        ++catalogue_->folds;
    }
    return region != nullptr;
}

}  // namespace omegamap
