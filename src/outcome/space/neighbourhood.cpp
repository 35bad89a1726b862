#include "outcome/space/neighbourhood.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "outcome/linear.hpp"

namespace omegamap {
namespace {

/// A population is scarce below this share of its largest start.
constexpr double scarce_share = 1e-2;
/// The smallest scales examined. Steps cannot be held to less than the first, and the second is
/// less than one individual in any population.
constexpr double least_radius = 1e-7, least_ceiling = 1e-20;
/// Terms beyond the first order may use up this share of a limit's margin.
constexpr double nonlinear_share = 0.25;
/// Enough states, and enough of all their cells, for a mean over a limit to a few per cent.
constexpr std::size_t examined_states = 16, examined_places = 61;

/// The largest of `most`, half of it and so on for which `is_sound` holds, and holds for all
/// smaller ones down to `least`. Less than `least` if there is none.
template <class Test>
double largest_sound_scale(double least, double most, const Test& is_sound) {
    if (!(most > least)) return most;
    for (int halvings = std::ilogb(most / least); halvings >= 0; --halvings) {
        if (!is_sound(std::ldexp(most, -halvings))) return std::ldexp(most, -halvings - 1);
    }
    return most;
}

using Tangents = std::vector<Tangent>;

/// In every cell of states that are evenly spread over a limit's time, state by state.
Tangents tangents_along(SpaceScene& scene, const SpaceLimit& limit) {
    const Trace& trace = limit.attractor.trace;
    const std::size_t count = std::min(examined_states, trace.times.size());
    const std::size_t cells = scene.grid.cells();
    Tangents tangents;
    for (std::size_t k = 0, sample = 0; k < count; ++k) {
        const double share = static_cast<double>(k) / static_cast<double>(count);
        const double due = std::lerp(trace.times.front(), trace.times.back(), share);
        while (trace.times[sample] < due) ++sample;
        for (std::size_t cell = 0; cell < cells; ++cell) {
            tangents.emplace_back(scene.reaction,
                                  &trace.states[sample * scene.size() * cells + cell], cells,
                                  trace.times[sample]);
        }
    }
    return tangents;
}

/// Whether at this distance from a limit the reaction of those present is nearly linear.
bool is_linear_at(SpaceScene& scene, const SpaceLimit& limit, const Tangents& tangents,
                  double radius) {
    const std::size_t places = std::min(examined_places, tangents.size());
    std::vector<double> x;
    for (const Vector& direction : directions(std::popcount(limit.present), 0)) {
        double first = 0, rest = 0;
        for (std::size_t k = 0; k < places; ++k) {
            const Tangent& tangent = tangents[k * tangents.size() / places];
            x = tangent.values();
            const double* part = direction.data();
            for (std::size_t i = 0; i < x.size(); ++i) {
                if (!holds(limit.present, i)) continue;
                x[i] +=
                    radius * *part++ * (scene.reaction.is_population(i) ? x[i] : scene.units[i]);
            }
            tangent.move_to(x);
            for (std::size_t i = 0; i < x.size(); ++i) {
                if (!holds(limit.present, i)) continue;
                const auto [linear, other] = tangent.terms(i, x);
                first += linear / limit.size_of(scene, i);
                rest += other / limit.size_of(scene, i);
            }
        }
        // Where the reaction is flat, the decay is by diffusion.
        const double decay = -limit.inner.value * radius * static_cast<double>(places);
        if (!(rest <= nonlinear_share * std::max(limit.margin * first, decay))) return false;
    }
    return true;
}

/// Whether the lost keep half their rates of decline in the worst cell, on average over time, so
/// that by comparison they die. `state(k, x)` puts the values for the kth tangent in x.
template <class Values>
bool keep_declining(const SpaceScene& scene, const SpaceLimit& limit, const Tangents& tangents,
                    const Values& state) {
    const std::size_t cells = scene.grid.cells(), states = tangents.size() / cells;
    std::vector<double> worst(states * scene.size()), x;
    for (std::size_t k = 0; k < tangents.size(); ++k) {
        state(k, x);
        tangents[k].move_to(x);
        for (std::size_t i = 0; i < x.size(); ++i) {
            if (!scene.has_lost(limit.present, i)) continue;
            const double excess = tangents[k].excess(i, x, limit.present);
            if (std::isnan(excess)) return false;
            double& entry = worst[i * states + k / cells];
            entry = std::max(entry, excess);
        }
    }
    for (std::size_t i = 0; i < scene.size(); ++i) {
        const double sum = std::accumulate(&worst[i * states], &worst[i * states] + states, 0.0);
        if (sum > -limit.invasions[i].value / 2 * static_cast<double>(states)) return false;
    }
    return true;
}

/// Whether they do so at this share of their units, all together and each alone.
bool decline_from(const SpaceScene& scene, const SpaceLimit& limit, const Tangents& tangents,
                  double share) {
    const auto decline = [&](std::uint64_t chosen) {
        return keep_declining(scene, limit, tangents, [&](std::size_t k, std::vector<double>& x) {
            x = tangents[k].values();
            for (std::size_t i = 0; i < x.size(); ++i) {
                if (holds(chosen, i)) x[i] = share * scene.units[i];
            }
        });
    };
    const std::uint64_t lost = scene.all_variables() & ~(limit.present | scene.missing);
    for (std::size_t i = 0; i < scene.size() && !std::has_single_bit(lost); ++i) {
        if (holds(lost, i) && !decline(std::uint64_t{1} << i)) return false;
    }
    return lost == 0 || decline(lost);
}

/// Whether the absent move those present by less than the radius.
bool absent_are_negligible(SpaceScene& scene, const SpaceLimit& limit, Profiles state) {
    const std::vector<double> with = scene.velocities(state.values(), 0);
    scene.thin_out(state, limit.present);
    const std::vector<double> without = scene.velocities(state.values(), 0);
    const double decay = std::max(-limit.inner.value, limit.inner.error);
    for (std::size_t k = 0; k < with.size(); ++k) {
        const std::size_t i = k / state.cells();
        if (!holds(limit.present, i)) continue;
        const double size = limit.size_of(scene, i);
        if (!(std::abs(with[k] - without[k]) <= decay * limit.radius * size)) return false;
    }
    return true;
}

}  // namespace

double scarce_bulk(const SpaceScene& scene, std::size_t variable) {
    return std::log(scarce_share * scene.strictness * scene.units[variable]);
}

void fit_neighbourhood(SpaceScene& scene, SpaceLimit& limit) {
    Tangents tangents = tangents_along(scene, limit);
    limit.radius = largest_sound_scale(least_radius, limit.radius, [&](double radius) {
        return is_linear_at(scene, limit, tangents, radius);
    });
    limit.ceiling = largest_sound_scale(
        least_ceiling, scarce_share * scene.strictness,
        [&](double share) { return decline_from(scene, limit, tangents, share); });
    if (limit.kind == SpaceLimit::Kind::steady) limit.tangents = std::move(tangents);
}

bool in_linear_range(SpaceScene& scene, const SpaceLimit& limit, const Profiles& state) {
    if (scene.gap(limit.anchor, state, limit.present) > limit.radius) return false;
    if (limit.present == scene.all_variables()) return true;
    if (!absent_are_negligible(scene, limit, state)) return false;
    if (limit.standing() != Standing::attracts) return true;
    const std::vector<double> values = state.values();
    return keep_declining(scene, limit, limit.tangents,
                          [&](std::size_t cell, std::vector<double>& x) {
                              x.resize(scene.size());
                              for (std::size_t i = 0; i < x.size(); ++i)
                                  x[i] = values[i * state.cells() + cell];
                          });
}

}  // namespace omegamap
