// The neighbourhood of a limit in which its linearisation rules.
#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "flow/space/reaction_bounds.hpp"
#include "outcome/space/system.hpp"

namespace omegamap {
namespace {

/// The smallest scales examined. Steps cannot be held to less than the first, and the second is
/// less than one individual in any population.
constexpr double least_radius = 1e-7, least_ceiling = 1e-20;
/// Enclosures cover all smaller scales at once, and are tried down to where doubles end.
constexpr double least_enclosed_radius = 1e-13, least_enclosed_ceiling = 1e-200;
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

/// The same for a test by enclosures, to a factor of 2. If it fails on every scale, as where a term
/// is 0 / 0, it says nothing.
template <class Test>
double largest_enclosed_scale(double least, double most, const Test& is_sound) {
    if (!(most > least) || is_sound(most) || !is_sound(least)) return most;
    while (most > 2 * least) {
        const double middle = std::sqrt(least) * std::sqrt(most);
        (is_sound(middle) ? least : most) = middle;
    }
    return least;
}

using Expansions = std::vector<Taylor>;

/// In every cell of states that are evenly spread over a limit's time, state by state.
Expansions expansions_along(DiffusionSystem& system, const SpaceLimit& limit) {
    const Trace& trace = limit.attractor.trace;
    const std::size_t count = std::min(examined_states, trace.times.size());
    const std::size_t cells = system.cells();
    Expansions expansions;
    for (std::size_t k = 0, sample = 0; k < count; ++k) {
        const double share = static_cast<double>(k) / static_cast<double>(count);
        const double due = std::lerp(trace.times.front(), trace.times.back(), share);
        while (trace.times[sample] < due) ++sample;
        for (std::size_t cell = 0; cell < cells; ++cell) {
            expansions.emplace_back(system.reaction,
                                    &trace.states[sample * system.size * cells + cell], cells,
                                    trace.times[sample]);
        }
    }
    return expansions;
}

/// Whether at this distance from a limit the reaction of the survivors is nearly linear.
bool is_linear_at(DiffusionSystem& system, const SpaceLimit& limit, const Expansions& expansions,
                  double radius) {
    const std::size_t places = std::min(examined_places, expansions.size());
    std::vector<double> x;
    for (const Vector& direction : directions(std::popcount(limit.face.alive), 0)) {
        double first = 0, rest = 0;
        for (std::size_t k = 0; k < places; ++k) {
            const Taylor& expansion = expansions[k * expansions.size() / places];
            x = expansion.values();
            const double* part = direction.data();
            for (std::size_t i = 0; i < x.size(); ++i) {
                if (!has(limit.face.alive, i)) continue;
                x[i] += radius * *part++ * (system.is_population(i) ? x[i] : system.units()[i]);
            }
            expansion.move_to(x);
            for (std::size_t i = 0; i < x.size(); ++i) {
                if (!has(limit.face.alive, i)) continue;
                const auto [linear, other] = expansion.terms(i, x);
                first += linear / limit.size_of(system, i);
                rest += other / limit.size_of(system, i);
            }
        }
        // Where the reaction is flat, the decay is by diffusion.
        const double decay = -limit.inner.value * radius * static_cast<double>(places);
        if (!(rest <= nonlinear_share * std::max(limit.margin * first, decay))) return false;
    }
    return true;
}

/// Whether all over the box of this radius round a steady state, the Jacobian of the survivors
/// changes by less than could undo the decay. No feature is too narrow to be seen.
bool is_linear_within(const DiffusionSystem& system, const SpaceLimit& limit,
                      const Expansions& expansions, ReactionBounds& bounds, double radius) {
    const std::vector<double> widths = limit.half_widths(system, radius, 0);
    const std::size_t cells = expansions.size();
    double first = 0, rest = 0;
    for (std::size_t cell = 0; cell < cells; ++cell) {
        bounds.enclose_slopes(limit.box_in(system, cell, widths), 0);
        if (bounds.may_jump()) return false;
        for (std::size_t i = 0; i < system.size; ++i) {
            for (std::size_t j = 0; j < system.size; ++j) {
                if (!has(limit.face.alive, i) || !has(limit.face.alive, j)) continue;
                const double slope = expansions[cell].slope(i, j);
                const double weight = widths[j * cells + cell] / limit.size_of(system, i);
                first += std::abs(slope) * weight;
                rest += (bounds.slope(i, j) - Interval(slope)).size() * weight;
            }
        }
    }
    const double decay = -limit.inner.value * radius * static_cast<double>(cells);
    return rest <= std::max(limit.margin * first, decay);
}

/// Whether the dying keep half their rates of decline in the worst cell, on average over time, so
/// that by comparison they die. After `move_to(k)`, `excess_of(k, i)` is how much faster than at
/// the kth expansion population i grows.
template <class Move, class Excess>
bool keep_rates(const DiffusionSystem& system, const SpaceLimit& limit,
                const Expansions& expansions, const Move& move_to, const Excess& excess_of) {
    const std::size_t cells = system.cells(), states = expansions.size() / cells;
    std::vector<double> worst(states * system.size);
    for (std::size_t k = 0; k < expansions.size(); ++k) {
        move_to(k);
        for (std::size_t i = 0; i < system.size; ++i) {
            if (!limit.is_dying(i)) continue;
            const double excess = excess_of(k, i);
            if (std::isnan(excess)) return false;
            double& entry = worst[i * states + k / cells];
            entry = std::max(entry, excess);
        }
    }
    for (std::size_t i = 0; i < system.size; ++i) {
        const double sum = std::accumulate(&worst[i * states], &worst[i * states] + states, 0.0);
        if (sum > -limit.invasions[i].value / 2 * static_cast<double>(states)) return false;
    }
    return true;
}

/// `state(k, x)` puts the values for the kth expansion in x.
template <class Values>
bool keep_declining_at(const DiffusionSystem& system, const SpaceLimit& limit,
                       const Expansions& expansions, const Values& state) {
    std::vector<double> x;
    const auto move_to = [&](std::size_t k) {
        state(k, x);
        expansions[k].move_to(x);
    };
    return keep_rates(system, limit, expansions, move_to, [&](std::size_t k, std::size_t i) {
        return expansions[k].excess(i, x, limit.face.alive);
    });
}

/// Whether they do so at all densities from 0 to this share of their units.
bool decline_below(const DiffusionSystem& system, const SpaceLimit& limit,
                   const Expansions& expansions, ReactionBounds& bounds, double share) {
    Box box(system.size);
    const auto move_to = [&](std::size_t k) {
        for (std::size_t i = 0; i < box.size(); ++i) {
            box[i] = limit.is_dying(i) ? Interval(0, share * system.units()[i])
                                       : Interval(expansions[k].values()[i]);
        }
        bounds.enclose_slopes(box, expansions[k].time());
    };
    return keep_rates(system, limit, expansions, move_to, [&](std::size_t k, std::size_t i) {
        if (system.reaction.is_factored(i)) return bounds.term(i).hi - expansions[k].per_head(i);
        double sum = 0;
        for (std::size_t j = 0; j < box.size(); ++j) {
            if (!limit.is_dying(j)) continue;
            sum += (bounds.slope(i, j).hi - expansions[k].slope(i, j)) * system.units()[j];
        }
        return sum / system.units()[i];
    });
}

/// Whether they do so at this share of their units, all together and each alone.
bool decline_from(const DiffusionSystem& system, const SpaceLimit& limit,
                  const Expansions& expansions, double share) {
    const auto decline = [&](std::uint64_t chosen) {
        return keep_declining_at(system, limit, expansions,
                                 [&](std::size_t k, std::vector<double>& x) {
                                     x = expansions[k].values();
                                     for (std::size_t i = 0; i < x.size(); ++i) {
                                         if (has(chosen, i)) x[i] = share * system.units()[i];
                                     }
                                 });
    };
    const std::uint64_t lost = system.dying(limit.face);
    for (std::size_t i = 0; i < system.size && !std::has_single_bit(lost); ++i) {
        if (has(lost, i) && !decline(std::uint64_t{1} << i)) return false;
    }
    return lost == 0 || decline(lost);
}

/// Whether the dying move the survivors by less than the radius.
bool absent_are_negligible(DiffusionSystem& system, const SpaceLimit& limit, State y,
                           double radius) {
    const std::vector<double> with = system.velocities(system.values(y), 0);
    for (const std::size_t i : members(system.dying(limit.face))) y[i] = absent;
    const std::vector<double> without = system.velocities(system.values(y), 0);
    const double decay = std::max(-limit.inner.value, limit.inner.error);
    for (std::size_t k = 0; k < with.size(); ++k) {
        const std::size_t i = k / system.cells();
        if (!has(limit.face.alive, i)) continue;
        const double size = limit.size_of(system, i);
        if (!(std::abs(with[k] - without[k]) <= decay * radius * size)) return false;
    }
    return true;
}

}  // namespace

void fit_neighbourhood(DiffusionSystem& system, SpaceLimit& limit) {
    Expansions expansions = expansions_along(system, limit);
    const double widest = limit.radius;
    limit.radius = largest_sound_scale(least_radius, limit.radius, [&](double radius) {
        return is_linear_at(system, limit, expansions, radius);
    });
    const bool is_rough = limit.radius < std::min(widest, least_radius);
    ReactionBounds bounds(system.reaction);
    limit.ceiling = largest_sound_scale(
        least_ceiling, scarce_share * strictness(system),
        [&](double share) { return decline_from(system, limit, expansions, share); });
    if (system.dying(limit.face) != 0) {
        limit.ceiling = largest_enclosed_scale(
            least_enclosed_ceiling, limit.ceiling,
            [&](double share) { return decline_below(system, limit, expansions, bounds, share); });
    }
    if (!limit.cycle) {
        limit.radius =
            largest_enclosed_scale(least_enclosed_radius, limit.radius, [&](double radius) {
                return is_linear_within(system, limit, expansions, bounds, radius);
            });
        limit.proved = proved_widths(system, limit);
        if (limit.proved.empty() && is_rough &&
            !is_linear_within(system, limit, expansions, bounds, limit.radius)) {
            limit.inner = {0, limit.pace};
        }
        limit.expansions = std::move(expansions);
    }
    limit.core = std::min(limit.radius,
                          std::max(core_share / strictness(system) * limit.radius, limit.accuracy));
}

bool in_linear_range(DiffusionSystem& system, const SpaceLimit& limit, const State& y,
                     double radius) {
    if (system.distance(limit.point, y, limit.face.alive) > radius) return false;
    if (limit.face.alive == system.everything()) return true;
    if (!absent_are_negligible(system, limit, y, radius)) return false;
    if (limit.stability() != Stability::attracts) return true;
    const std::vector<double> values = system.values(y);
    return keep_declining_at(system, limit, limit.expansions,
                             [&](std::size_t cell, std::vector<double>& x) {
                                 x.resize(system.size);
                                 for (std::size_t i = 0; i < x.size(); ++i)
                                     x[i] = values[i * system.cells() + cell];
                             });
}

}  // namespace omegamap
