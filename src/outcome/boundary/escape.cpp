#include "outcome/boundary/escape.hpp"

#include <algorithm>

#include "outcome/boundary/decline.hpp"

namespace omegamap {
namespace {

/// Above this, where squares are still finite, a look ahead may halve the logarithms.
constexpr double halving_logarithm = 280;
/// Rates that differ by less than this share differ by rounding.
constexpr double rate_rounding = 1e-11;
/// The steps of a leg: this share of the orbit's work so far, so that a swing shows its trend.
constexpr std::uint64_t work_per_leg_step = 16;
constexpr std::uint64_t shortest_leg = 24, longest_leg = 1024;
/// A leg's work for each of its steps, with room for those refused and for the rest of a period.
constexpr std::uint64_t leg_patience = 256 * explicit_step_work;
/// A population that drifts upward is extrapolated as far as this logarithm.
constexpr double highest_drift = 100;
/// Drifts are extrapolated over times this factor apart, and by no more than so many e-folds or
/// boxes.
constexpr double extrapolation_ratio = 8, farthest_drift = 1e4;
/// A rate that keeps this share of itself is not fading. One like 1/t^2 keeps less from leg to leg.
constexpr double lasting_pace = 0.9;
/// A huge variable is raised by so many e-folds at a time, to see what its growth will do.
constexpr double height_step = 100;

double largest_value(DynamicalSystem& system, const State& y, std::size_t i) {
    double largest = 0;
    for (const double value : system.profile(y, i)) largest = std::max(largest, std::abs(value));
    return std::abs(y[i]) + largest;
}

/// The logarithm of a variable's size.
double height_of(DynamicalSystem& system, const State& y, std::size_t i) {
    return system.is_population(i) ? y[i] : std::log(largest_value(system, y, i));
}

/// That of the largest of the model's own variables.
double height_of(DynamicalSystem& system, const State& y) {
    double height = absent;
    for (std::size_t i = 0; i < system.size; ++i) {
        if (!has(system.equations().distances, i))
            height = std::max(height, height_of(system, y, i));
    }
    return height;
}

/// Multiplies a variable by exp(e_folds).
void raise(DynamicalSystem& system, State& y, std::size_t i, double e_folds) {
    y[i] = system.is_population(i) ? y[i] + e_folds : y[i] * std::exp(e_folds);
    if (system.is_population(i)) return;
    for (double& value : system.profile(y, i)) value *= std::exp(e_folds);
}

/// The rate of a variable's height, from the `rates` at `y`.
double growth_of(DynamicalSystem& system, const State& y, const State& rates, std::size_t i) {
    if (system.is_population(i)) return rates[i];
    if (system.profile(y, i).empty()) return rates[i] / y[i];
    // That of its root mean square.
    const double largest = largest_value(system, y, i);
    double product = 0, square = 0;
    for (std::size_t cell = 0; cell < system.cells(); ++cell) {
        const double value = (y[i] + system.profile(y, i)[cell]) / largest;
        product += value * (rates[i] + system.profile(rates, i)[cell]) / largest;
        square += value * value;
    }
    return product / square;
}

/// The state after time `tau` along the ray, for the purpose of following variable `k`.
State along_ray(DynamicalSystem& system, State y, const State& rates, std::size_t k, double tau) {
    for (std::size_t i = 0; i < system.size; ++i) {
        const double height = height_of(system, y, i);
        if (!system.is_population(i)) {
            // Signed variables that grow do so geometrically.
            const double e_folds =
                std::min(growth_of(system, y, rates, i) * tau, highest_logarithm - height);
            if (e_folds > 0 && (i == k || height > extreme_logarithm)) raise(system, y, i, e_folds);
        } else if (i == k || height > extreme_logarithm) {
            y[i] = std::clamp(y[i] + rates[i] * tau, std::min(y[i], 0.0),
                              std::max(y[i], highest_logarithm));
        } else if (height < -extreme_logarithm) {
            y[i] = std::min(y[i] + rates[i] * tau, system.top(i));
        }
    }
    return y;
}

/// Whether variable i, which moves by a little for each e-fold of variable k, would go on to where
/// k stops growing. So a predator's boom ends, however high, when it has eaten a huge prey.
bool is_pushed_to_end_of_growth(DynamicalSystem& system, State y, double t, std::size_t i,
                                std::size_t k) {
    const double sense = system.rates(y, t)[i];
    for (double move = 1; move < highest_logarithm; move *= 2) {
        y[i] += std::copysign(move * system.scale(i), sense);
        const State rates = system.rates(y, t);
        if (!(rates[i] * std::copysign(1, sense) > 0)) return false;
        if (growth_of(system, y, rates, k) <= 0) return true;
    }
    return false;
}

/// Whether some variable that is high enough grows faster than `least_rate`, and all along its ray
/// at no less than the share `kept` of that rate. Overflow is no objection.
bool grows_along_ray(DynamicalSystem& system, const Orbit& orbit, double least_height,
                     double least_rate, double kept) {
    const State& y = orbit.y;
    const State rates = system.rates(y, orbit.t);
    for (const std::size_t k : members(system.everything() & ~system.equations().distances)) {
        const double now = growth_of(system, y, rates, k);
        if (height_of(system, y, k) < least_height || !(now > least_rate) || !std::isfinite(now))
            continue;
        const double room = std::max(1.0, 0.99 * highest_logarithm - height_of(system, y));
        const auto keeps_growing = [&](double length) {
            const State far = along_ray(system, y, rates, k, std::min(length, room) / now);
            const State far_rates = system.rates(far, orbit.t);
            const double later = growth_of(system, far, far_rates, k);
            if (!std::isfinite(later)) return !(later < 0) || length > halving_logarithm;
            // A variable that is slow now and outruns this one there would not be where it was
            // left.
            const auto interferes = [&](std::size_t i) {
                const double push = far_rates[i] / later, push_now = rates[i] / now;
                if (std::isfinite(push) && push / push_now > 1 - same_rate &&
                    is_pushed_to_end_of_growth(system, far, orbit.t, i, k))
                    return true;
                State moved = far;
                moved[i] += std::copysign(system.scale(i), far_rates[i]);
                return std::abs(rates[i]) < same_rate * now * system.scale(i) &&
                       std::abs(far_rates[i]) > later * system.scale(i) &&
                       growth_of(system, moved, system.rates(moved, orbit.t), k) <
                           (1 - same_rate) * later;
            };
            return later >= kept * now &&
                   (kept == 0 ||
                    std::ranges::none_of(members(system.everything() & ~bit(k)), interferes));
        };
        const State near = along_ray(system, y, rates, k, 1e-3 / now);
        if (std::isnan(system.rates(near, orbit.t)[k])) continue;  // the edge of the domain
        if (std::ranges::all_of(ray_lengths, keeps_growing)) return true;
    }
    return false;
}

/// The rates of the logarithms of all sizes, with the huge ones raised alike to this `height`.
State growth_at_height(DynamicalSystem& system, const Orbit& orbit, double height) {
    State y = orbit.y;
    const double lift = height - height_of(system, y);
    for (std::size_t i = 0; i < system.size; ++i) {
        if (height_of(system, orbit.y, i) >= extreme_logarithm) raise(system, y, i, lift);
    }
    State rates = system.rates(y, orbit.t);
    for (std::size_t i = 0; i < system.size; ++i) rates[i] = growth_of(system, y, rates, i);
    return rates;
}

/// Whether a rate of growth is still falling where the rates overflow, and would in the end be
/// negative by Aitken's extrapolation. Gompertz's law may stop a boom far beyond any double.
bool growth_fades(DynamicalSystem& system, const Orbit& orbit) {
    const auto fades = [&](std::size_t i) {
        if (height_of(system, orbit.y, i) < extreme_logarithm) return false;
        for (double top = highest_logarithm; top > escape_logarithm; top /= 2) {
            const double low = growth_at_height(system, orbit, 0.8 * top)[i];
            const double middle = growth_at_height(system, orbit, 0.9 * top)[i];
            const double high = growth_at_height(system, orbit, top)[i];
            const double early = low - middle, late = middle - high;
            if (!std::isfinite(early + late)) continue;
            if (early <= 0 || late <= rate_rounding * std::abs(high)) return false;
            return late >= early || late * late / (early - late) > (1 + same_rate) * std::abs(high);
        }
        return false;
    };
    return std::ranges::any_of(members(system.everything() & ~system.equations().distances), fades);
}

/// Past a pole the rate falls again; toward a blow-up it does not.
bool blows_up(DynamicalSystem& system, const Orbit& orbit) {
    return orbit.halt == Halt::collapsed &&
           grows_along_ray(system, orbit, absent, singular_rate, 1);
}

/// A stretch of an orbit that is past the escape size; under forcing, of whole periods.
struct Leg {
    enum class End { finished, came_back, infinity, failed };

    End end = End::finished;
    double peak = absent;  ///< the greatest height
    double time = 0;
    /// Under forcing these are of the ends of periods.
    State first, last, low, high;
};

/// Follows a copy of an orbit. Where the rates would overflow, it goes on from half the height.
class LookAhead {
public:
    LookAhead(DynamicalSystem& system, const Orbit& orbit)
        : system_(system),
          orbit_{.y = orbit.y, .t = orbit.t, .h = orbit.halt == Halt::collapsed ? 0 : orbit.h},
          steps_(std::clamp(orbit.work / work_per_leg_step, shortest_leg, longest_leg)) {}

    const State& state() const { return orbit_.y; }
    void move_to(State y) {
        orbit_.y = std::move(y);
        orbit_.h = 0;
    }

    /// Whether the orbit rises over two more legs.
    bool rises() {
        if (orbit_.t != 0 && system_.forced()) early = follow(1);
        if (early.end == Leg::End::finished) early = follow(steps_);
        late = early.end == Leg::End::finished ? follow(steps_) : early;
        return late.end == Leg::End::infinity ||
               (late.end == Leg::End::finished && late.peak > early.peak);
    }

    Leg early, late;

private:
    State with_heights_times(double factor) const {
        State y = orbit_.y;
        for (std::size_t i = 0; i < system_.size; ++i) {
            const double height = height_of(system_, y, i);
            if (height >= extreme_logarithm) raise(system_, y, i, (factor - 1) * height);
        }
        return y;
    }

    bool nears_overflow() {
        if (height_of(system_, orbit_.y) < halving_logarithm) return false;
        if (2 * height_of(system_, orbit_.y) > system_.limits.highest_level) return true;
        const State higher = with_heights_times(2), rates = system_.rates(higher, orbit_.t);
        const auto finite = [](double x) { return std::isfinite(x); };
        return !std::ranges::all_of(rates, finite) || !std::ranges::all_of(higher, finite);
    }

    /// False if the leg ends here.
    bool take_in(const Step& step, Leg& leg) const {
        const double height = height_of(system_, step.y1);
        leg.peak = std::max(leg.peak, height + lowered_);
        leg.time += step.h;
        // Once a lowered orbit is no longer huge, it is no longer like the real one.
        if (height + lowered_ < escape_logarithm - swing_allowance || height < extreme_logarithm)
            leg.end = Leg::End::came_back;
        if (height > farthest_logarithm) leg.end = Leg::End::infinity;
        if (system_.forced() && !step.ends_period) return leg.end == Leg::End::finished;
        leg.last = step.y1;
        for (std::size_t i = 0; i < system_.size; ++i) {
            leg.low[i] = std::min(leg.low[i], step.y1[i]);
            leg.high[i] = std::max(leg.high[i], step.y1[i]);
        }
        return leg.end == Leg::End::finished;
    }

    Leg follow(std::uint64_t steps) {
        Leg leg{.first = orbit_.y, .last = orbit_.y, .low = orbit_.y, .high = orbit_.y};
        const std::uint64_t limit = orbit_.work + leg_patience * steps_;
        std::uint64_t taken = 0;
        for (bool done = false; !done;) {
            while (nears_overflow()) {
                lowered_ += height_of(system_, orbit_.y) / 2;
                move_to(with_heights_times(0.5));
            }
            const double watched = std::max(halving_logarithm, 2 * height_of(system_, orbit_.y));
            orbit_.halt = Halt::none;
            const auto stepped = [&](const Step& step) {
                done = !take_in(step, leg) ||
                       (++taken >= steps && (step.ends_period || !system_.forced()));
                return !done && height_of(system_, step.y1) < watched;
            };
            system_.follow(orbit_, {}, system_.limits.tolerance, limit - orbit_.work, stepped);
            const bool is_stuck = orbit_.halt != Halt::none && orbit_.halt != Halt::escaped;
            if (!done && (is_stuck || orbit_.work >= limit)) {
                leg.end = blows_up(system_, orbit_) ? Leg::End::infinity : Leg::End::failed;
                done = true;
            }
        }
        return leg;
    }

    DynamicalSystem& system_;
    Orbit orbit_;
    std::uint64_t steps_;
    double lowered_ = 0;  ///< the height given up
};

/// Per variable, the scaled change over the later leg if it is a drift, and otherwise 0.
State drifts(DynamicalSystem& system, const Leg& early, const Leg& late) {
    State drift(system.size);
    for (const std::size_t i : members(system.face_of(late.last).alive)) {
        if (height_of(system, late.last, i) > extreme_logarithm) continue;
        const auto change = [&](const Leg& leg) {
            const double net = leg.last[i] - leg.first[i];
            const bool monotone = std::abs(net) >= monotone_share * (leg.high[i] - leg.low[i]);
            return monotone ? net / system.scale(i) : 0;
        };
        const double before = change(early), after = change(late);
        const double pace = after / late.time / (before / early.time);
        if (before * after > 0 &&
            (std::abs(after) > clear_drift || std::abs(pace - 1) < steady_pace))
            drift[i] = after;
    }
    return drift;
}

/// Whether a bounded variable's oscillation is growing or dying away, or its profile has changed
/// since `first`, and the growth could feel it.
bool is_unsettled(DynamicalSystem& system, const LookAhead& ahead, const State& first,
                  const State& drift) {
    const Leg &early = ahead.early, &late = ahead.late;
    const auto& slopes = system.field().slopes(late.last.data(), 0);
    bool is_felt = false, changes = false;
    for (const std::size_t i : members(system.face_of(late.last).alive)) {
        if (height_of(system, late.last, i) > extreme_logarithm) continue;
        for (std::size_t k = 0; k < system.size; ++k) {
            is_felt = is_felt || (height_of(system, late.last, k) > extreme_logarithm &&
                                  slopes[k * (system.size + 1) + i] != 0);
        }
        State shape = ahead.state();
        shape[i] = first[i];
        changes = changes || system.distance(shape, first, bit(i)) > settled_profile;
        const double before = early.high[i] - early.low[i], after = late.high[i] - late.low[i];
        const double noise = 10 * system.limits.tolerance * system.scale(i);
        changes = changes || (drift[i] == 0 &&
                              (after > steady_range * before + noise ||
                               before > steady_range * after + clear_drift * system.scale(i)));
    }
    return is_felt && changes;
}

/// The populations that fall over both legs, at a pace that does not fade.
Mask falling(DynamicalSystem& system, const LookAhead& ahead) {
    Mask found = 0;
    for (const std::size_t i : members(system.populations())) {
        const auto pace = [&](const Leg& leg) { return (leg.first[i] - leg.last[i]) / leg.time; };
        const double early = pace(ahead.early), late = pace(ahead.late);
        if (ahead.late.first[i] < system.top(i) && early > 0 && late > lasting_pace * early &&
            late * ahead.late.time > clear_drift)
            found |= bit(i);
    }
    return found;
}

/// For an orbit that was followed to infinity: the populations that have fallen far below any
/// double, and fall no slower than on the way.
Mask sunk(DynamicalSystem& system, const LookAhead& ahead, double t) {
    const Leg& leg = ahead.late;
    const State rates = system.rates(ahead.state(), t);
    Mask found = 0;
    for (const std::size_t i : members(system.populations())) {
        const double level = ahead.state()[i], pace = (leg.first[i] - level) / leg.time;
        if (level < -2 * highest_logarithm && pace > 0 && -rates[i] > lasting_pace * pace)
            found |= bit(i);
    }
    return found;
}

/// The variables that are huge.
Mask huge_variables(DynamicalSystem& system, const State& y) {
    Mask found = 0;
    for (std::size_t i = 0; i < system.size; ++i)
        found |= height_of(system, y, i) >= extreme_logarithm ? bit(i) : 0;
    return found;
}

/// Of these populations, those whose rate does not fall at all, or with `sign` -1 rise, as any one
/// huge variable grows on. Even a logarithm of it would turn the rate in the end.
Mask keeping_pace(DynamicalSystem& system, const Orbit& orbit, Mask populations, double sign) {
    const State now = system.rates(orbit.y, orbit.t);
    for (const std::size_t k : members(huge_variables(system, orbit.y))) {
        State y = orbit.y;
        while (populations != 0 && height_of(system, y, k) + height_step < highest_logarithm) {
            raise(system, y, k, height_step);
            const State rates = system.rates(y, orbit.t);
            for (const std::size_t i : members(populations)) {
                if (sign * (now[i] - rates[i]) > rate_rounding * std::abs(now[i]))
                    populations &= ~bit(i);
            }
        }
    }
    return populations;
}

/// The largest variable, if it is a population and none grows much faster.
Mask leading(DynamicalSystem& system, const Orbit& orbit) {
    const State rates = system.rates(orbit.y, orbit.t);
    const double height = height_of(system, orbit.y);
    double fastest = 0;
    for (std::size_t i = 0; i < system.size; ++i)
        fastest = std::max(fastest, growth_of(system, orbit.y, rates, i));
    for (const std::size_t i : members(system.populations())) {
        if (orbit.y[i] == height && rates[i] > 0 && rates[i] >= lasting_pace * fastest)
            return bit(i);
    }
    return 0;
}

/// Whether the orbit goes on rising, also where the other variables are drifting to. If so, the
/// populations that fall all the while.
std::optional<Mask> keeps_rising(DynamicalSystem& system, const Orbit& orbit) {
    LookAhead ahead(system, orbit);
    if (!ahead.rises()) return {};
    if (ahead.late.end == Leg::End::infinity) return sunk(system, ahead, orbit.t);
    const State origin = ahead.state(), drift = drifts(system, ahead.early, ahead.late);
    if (is_unsettled(system, ahead, orbit.y, drift)) return {};
    Mask fall = falling(system, ahead);
    // Only one that is extrapolated downward would meet an inflow, or a floor.
    for (const std::size_t i : members(fall)) {
        if (drift[i] >= 0) fall &= ~bit(i);
    }
    State previous = origin;
    for (double legs = 1; legs < farthest_logarithm; legs *= extrapolation_ratio) {
        State y = origin;
        for (std::size_t i = 0; i < system.size; ++i) {
            // A signed variable that gathers pace may be leaving 0, from a box of any size.
            const auto pace = [&](const Leg& leg) {
                return std::abs(leg.last[i] - leg.first[i]) / leg.time;
            };
            const bool is_leaving =
                !system.is_population(i) && pace(ahead.late) > (1 + same_rate) * pace(ahead.early);
            const double farthest =
                is_leaving ? std::numeric_limits<double>::max() : farthest_drift;
            y[i] += system.scale(i) * std::clamp(legs * drift[i], -farthest, farthest);
            if (!system.is_population(i) || drift[i] <= 0) continue;
            // One that is rare comes all the way back.
            y[i] = std::min(origin[i] + legs * drift[i], highest_drift);
        }
        if (system.distance(y, previous, system.everything()) < 0.25) continue;
        previous = y;
        LookAhead there = ahead;
        there.move_to(std::move(y));
        if (!there.rises()) return {};
        fall &= falling(system, there);
    }
    return fall;
}

}  // namespace

bool has_overflowed(DynamicalSystem& system, const State& y) {
    return (system.face_of(y).gone & ~system.equations().populations) != 0;
}

std::optional<Escape> escapes(DynamicalSystem& system, const Orbit& orbit) {
    if (blows_up(system, orbit)) return Escape{.rising = leading(system, orbit)};
    if (height_of(system, orbit.y) <= escape_logarithm) return {};
    // A signed variable may swing on its way out, and then has no ray.
    bool swings = false;
    for (std::size_t i = 0; i < system.size; ++i) {
        swings =
            swings || (!system.is_population(i) && largest_value(system, orbit.y, i) > escape_size);
    }
    if (!swings && !grows_along_ray(system, orbit, escape_logarithm, 0, 0)) return {};
    if (growth_fades(system, orbit)) return {};
    const std::optional<Mask> fall = keeps_rising(system, orbit);
    if (!fall) return {};
    const Mask huge = huge_variables(system, orbit.y);
    return Escape{std::has_single_bit(huge)
                      ? huge & system.populations()
                      : keeping_pace(system, orbit, leading(system, orbit), 1),
                  keeping_pace(system, orbit, *fall, -1)};
}

bool escapes_on_other_grid(DynamicalSystem& system, const State& start, const Orbit& escaped) {
    const double height = height_of(system, escaped.y);
    const std::vector own{(height - height_of(system, start)) / escaped.clock};
    const auto find = [&](DynamicalSystem& other, const State& y) -> DynamicalSystem::Margins {
        const std::uint64_t limit = 4 * escaped.work + leg_patience * shortest_leg;
        Orbit orbit{.y = y, .is_start = true};
        while (orbit.halt != Halt::collapsed && height_of(other, orbit.y) < height) {
            if (orbit.work >= limit || (orbit.halt != Halt::none && orbit.halt != Halt::escaped))
                return {};
            orbit.halt = Halt::none;
            other.follow(orbit, {}, other.limits.tolerance, limit - orbit.work,
                         [&](const Step& step) { return height_of(other, step.y1) < height; });
        }
        if (orbit.halt == Halt::collapsed)
            return blows_up(other, orbit) ? std::optional(own) : std::nullopt;
        if (escaped.halt != Halt::collapsed && !keeps_rising(other, orbit)) return {};
        // Growth that has taken this long is like a power of t, and has no rate to compare.
        if (escaped.clock > farthest_logarithm) return own;
        return std::vector{(height_of(other, orbit.y) - height_of(other, y)) / orbit.clock};
    };
    return system.holds_on_other_grid(start, false, own, find);
}

}  // namespace omegamap
