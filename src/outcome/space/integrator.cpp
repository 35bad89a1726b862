#include "outcome/space/integrator.hpp"

#include <algorithm>

namespace omegamap {
namespace {

/// A first step that is too long is rejected, and one that is too short grows fivefold each time.
constexpr double first_space_step = 1e-3;
/// The error estimate must see the forcing.
constexpr double least_steps_in_period = 8;
/// The error ratio given to a step that fails a check, which about halves it.
constexpr double failed_check = 10;
/// A population that is not factored is about to underflow below this.
constexpr double least_plain_density = 1e-250;
/// Above the second figure a level falls by no more than the first in a step, so that an orbit into
/// a singular boundary is examined before its ratios underflow.
constexpr double longest_descent = 60, shallow_level = -200;
/// A start has stalled if its levels hardly move in so many steps, and has failed if those take
/// less than this share of the time so far, as when a population is pushed below 0 somewhere.
constexpr std::uint64_t stalled_work = 2000 * explicit_step_work;
constexpr double stalled_share = 1e-6;
/// The second of a pair is put back this near after so many steps: linear even after growing a
/// thousandfold.
constexpr double pair_distance = 1e-7;
constexpr std::uint64_t pair_work = 24 * explicit_step_work;

/// The next step toward a time that is `left` away: the steps that remain divide it evenly.
double step_toward(double left, double wanted) {
    return std::isfinite(left) ? left / std::ceil(left / wanted) : wanted;
}

/// Whether a time is another but for rounding.
bool has_reached(double time, double end) { return time >= (1 - rounding_error) * end; }

class Integration {
public:
    Integration(DiffusionSystem& system, const IntegrationPlan& plan)
        : system_(system), stepper_(system.stepper), plan_(plan), step_(system.size) {}

    void run(std::span<Orbit* const> orbits) {
        for (auto next = orbits.begin();;) {
            Pack h{}, tolerance = in_all_lanes(1), accepted{};
            for (std::size_t l = 0; l < lane_group; l += plan_.states) {
                for (; lanes_[l].orbit == nullptr && next != orbits.end(); ++next) load(l, **next);
                if (lanes_[l].orbit == nullptr) continue;
                const Lane& lane = lanes_[l];
                tolerance[l] = lane.orbit->is_start ? lane.history->control.tolerance(
                                                          system_, *lane.orbit, lane.levels)
                                                    : plan_.tolerance;
                std::fill_n(&tolerance[l], plan_.states, double{tolerance[l]});
                std::fill_n(&h[l], plan_.states, step_of(l));
                if (lanes_[l].landing) std::copy_n(&landings_[l], plan_.states, &h[l]);
            }
            if (h == Pack{}) return;
            stepper_.attempt(h, tolerance);
            for (std::size_t l = 0; l < lane_group; l += plan_.states) {
                if (lanes_[l].orbit != nullptr && accepts(l, h[l], tolerance[l]))
                    std::fill_n(&accepted[l], plan_.states, 1);
            }
            stepper_.commit(accepted);
            for (std::size_t l = 0; l < lane_group; l += plan_.states) {
                if (accepted[l] > 0) report(l, h[l]);
                if (lanes_[l].orbit != nullptr && is_done(l)) unload(l);
            }
        }
    }

private:
    struct Lane {
        Orbit* orbit = nullptr;
        OrbitHistory* history = nullptr;
        std::uint64_t began = 0;  ///< the orbit's work then
        double clock = 0;         ///< and its clock
        State levels = {}, slopes = {}, first = {};
        double range = 0;        ///< of the levels since then
        double peak = infinite;  ///< the largest logarithm of a signed variable
        bool is_stopped = false;
        std::optional<std::size_t> landing = {};  ///< the section that the next step ends on
    };

    void put(std::size_t l, std::span<const double> y, double t) {
        stepper_.load(l, system_.profiles(y), t);
    }
    State get(std::size_t l) const { return system_.state(stepper_.state(l)); }

    void load(std::size_t l, Orbit& orbit) {
        if (orbit.halt != Halt::none) return;
        const std::size_t n = system_.size, length = system_.state_size();
        for (std::size_t k = 0; k < plan_.states; ++k)
            put(l + k, std::span(orbit.y).subspan(k * length, length), orbit.t);
        const State levels(orbit.y.data(), orbit.y.data() + n);
        lanes_[l] = {&orbit, &history_of(orbit), orbit.work, orbit.clock, levels, State(n), levels};
        if (orbit.h == 0) orbit.h = first_space_step;
        // A sampled path would show the errors of smoothing.
        if (orbit.is_start && orbit.clock == 0)
            lanes_[l].history->control.begin(system_, orbit.y, plan_.until == infinite);
    }

    bool is_done(std::size_t l) {
        Orbit& orbit = *lanes_[l].orbit;
        if (orbit.halt == Halt::none && orbit.h < shortest_step) orbit.halt = Halt::collapsed;
        return orbit.halt != Halt::none || lanes_[l].is_stopped ||
               orbit.work - lanes_[l].began >= plan_.work || has_reached(orbit.clock, plan_.until);
    }

    void unload(std::size_t l) {
        const Lane& lane = lanes_[l];
        Orbit& orbit = *lane.orbit;
        if (plan_.states == 2) renormalise(l);
        for (std::size_t k = 0; k < plan_.states; ++k)
            std::ranges::copy(get(l + k), &orbit.y[k * system_.state_size()]);
        // On a section the level is exact, and is not crossed again.
        std::ranges::copy(lane.levels, orbit.y.begin());
        orbit.t = stepper_.time(l);
        if (orbit.is_start && orbit.halt == Halt::none && orbit.work - lane.began >= stalled_work &&
            lane.range <= return_tolerances * system_.limits.tolerance && !system_.forced() &&
            std::ranges::none_of(lane.history->stays, &Stay::inside)) {
            const bool is_stuck = orbit.clock - lane.clock < stalled_share * orbit.clock;
            orbit.halt = is_stuck ? Halt::failed : Halt::stalled;
        }
        lanes_[l] = {};
    }

    /// Benettin's method.
    void renormalise(std::size_t l) {
        const State y = get(l);
        const Mask alive = system_.face_of(y).alive;
        Vector offset = system_.difference(get(l + 1), y, alive);
        // A direction that has shrunk below rounding is replaced.
        if (!(offset.norm() > 0)) offset = 1e-16 * random_vector(system_.dimension(alive), 0);
        const double length = offset.norm() / std::sqrt(static_cast<double>(offset.size()));
        lanes_[l].orbit->y.back() += std::log(length / pair_distance);
        put(l + 1, system_.displaced(y, alive, pair_distance / length * offset),
            stepper_.time(l + 1));
    }

    double step_of(std::size_t l) const {
        const Lane& lane = lanes_[l];
        const Orbit& orbit = *lane.orbit;
        double h = std::min(orbit.h, longest_step), left = plan_.until - orbit.clock;
        h = std::min(h, lane.history->control.longest_step(orbit.clock));
        for (std::size_t i = 0; i < system_.size; ++i) {
            if (system_.is_population(i) && lane.levels[i] > shallow_level && lane.slopes[i] < 0)
                h = std::min(h, longest_descent / -lane.slopes[i]);
        }
        if (system_.forced()) {
            h = std::min({h, system_.field().forcing().longest_step,
                          system_.period() / least_steps_in_period});
            left = std::min(left, system_.period() - stepper_.time(l));
        }
        return step_toward(left, h);
    }

    /// A step across a section is taken again, to end on it.
    bool accepts(std::size_t l, double h, double tolerance) {
        Lane& lane = lanes_[l];
        Orbit& orbit = *lane.orbit;
        orbit.work += explicit_step_work;
        double ratio = 0;
        for (std::size_t k = 0; k < plan_.states; ++k)
            ratio = std::max(ratio, stepper_.ratio(l + k));
        if (ratio <= 1 && orbit.is_start && !system_.chords->passes(stepper_, l, h, tolerance))
            ratio = failed_check;
        if (ratio > 1 || !lane.landing) {
            lane.landing.reset();
            // A step that was cut short to end a period says nothing against a longer one.
            const double next = h * next_step_factor(ratio);
            orbit.h = ratio <= 1 && h < orbit.h / 8 && plan_.until < infinite ? orbit.h : next;
            if (ratio > 1 || finds_landing(l, h)) return false;
        }
        if (!orbit.is_start) return true;
        const auto verdict =
            system_.boundaries.judge(stepper_, system_.grid, l, h, lane.history->boundary_error);
        if (verdict == BoundaryCheck::Verdict::sound) return true;
        if (verdict == BoundaryCheck::Verdict::lost) {
            system_.protect(system_.boundaries.lost_at());
            orbit.halt = Halt::failed;
        }
        lane.landing.reset();
        orbit.h = h * next_step_factor(failed_check);
        return false;
    }

    bool finds_landing(std::size_t l, double h) {
        Lane& lane = lanes_[l];
        const auto& sections = plan_.events.sections;
        for (std::size_t s = 0; s < sections.size() && !system_.forced(); ++s) {
            const std::size_t i = sections[s].variable;
            if (!sections[s].crossed(lane.levels[i], stepper_.trial_mean_level(l, i))) continue;
            const auto time_to = [&](std::size_t k) {
                return h * std::clamp(stepper_.fraction_at(k, sections[s]), rounding_error, 2.0);
            };
            if (lane.landing && landings_[l] <= time_to(l)) continue;
            lane.landing = s;
            for (std::size_t k = l; k < l + plan_.states; ++k) landings_[k] = time_to(k);
        }
        return lane.landing.has_value();
    }

    void report(std::size_t l, double h) {
        Lane& lane = lanes_[l];
        Orbit& orbit = *lane.orbit;
        const Events& events = plan_.events;
        const auto landed = std::exchange(lane.landing, {});
        step_.t = stepper_.time(l) - h;
        step_.h = h;
        step_.y0 = lane.levels;
        for (std::size_t i = 0; i < system_.size; ++i) {
            const bool is_zero = system_.is_population(i) && !system_.reaction.is_factored(i) &&
                                 stepper_.peak(l, i) == 0;
            step_.y1[i] = is_zero ? absent : stepper_.mean_level(l, i);
            step_.f0[i] = step_.f1[i] = lane.slopes[i] = stepper_.mean_level_slope(l, i);
        }
        if (landed) step_.y1[events.sections[*landed].variable] = events.sections[*landed].level;
        if (orbit.is_start) lane.history->control.observe(system_, step_);
        if (plan_.states == 1 && plan_.until == infinite && !system_.forced()) skip_dwell(l);
        lane.levels = step_.y1;
        lane.range =
            std::max(lane.range, system_.distance(lane.levels, lane.first, system_.everything()));
        orbit.clock += step_.h;
        step_.ends_period = system_.forced() && has_reached(stepper_.time(l), system_.period());
        for (std::size_t k = 0; k < plan_.states && step_.ends_period; ++k)
            stepper_.set_time(l + k, 0);
        if (plan_.states == 2 && (orbit.work - lane.began) % pair_work == 0) renormalise(l);
        system_.lane_in_hand = l;
        system_.step_in_hand = &step_;
        for (std::size_t s = 0; s < events.sections.size() && orbit.halt == Halt::none; ++s) {
            if ((step_.ends_period || (landed && events.sections[s] == events.sections[*landed])) &&
                events.crossed(orbit, s, step_))
                orbit.halt = Halt::section;
        }
        if (orbit.halt == Halt::none && events.stepped && events.stepped(orbit, step_))
            orbit.halt = Halt::section;
        if (orbit.halt == Halt::none) orbit.halt = out_of_range(l);
        if (plan_.stepped != nullptr && *plan_.stepped) lane.is_stopped = !(*plan_.stepped)(step_);
        system_.step_in_hand = nullptr;
    }

    Halt out_of_range(std::size_t l) {
        const auto is_beyond = [&](double y) {
            return y > escape_logarithm || y < plan_.events.floor;
        };
        bool has_passed = false;
        double peak = 0;
        for (std::size_t i = 0; i < system_.size; ++i) {
            if (!system_.is_population(i)) {
                peak = std::max(peak, stepper_.log_peak(l, i));
                continue;
            }
            if (!system_.reaction.is_factored(i) && step_.y0[i] > absent_below &&
                stepper_.peak(l, i) < least_plain_density)
                return Halt::failed;
            has_passed = has_passed || (is_beyond(step_.y1[i]) && !is_beyond(step_.y0[i]));
        }
        // One that swings is examined again at each power of the escape size.
        const double before = std::exchange(lanes_[l].peak, peak);
        return has_passed || std::floor(peak / escape_logarithm) > before / escape_logarithm
                   ? Halt::escaped
                   : Halt::none;
    }

    /// At a saddle on the boundary explicit steps stay short for as long as the next invader takes
    /// to come back. If nothing else moves, its level rises linearly, and the step is drawn out.
    void skip_dwell(std::size_t l) {
        constexpr double still = 1e-9;
        double wait = infinite;
        Mask rare = 0;
        for (std::size_t i = 0; i < system_.size; ++i) {
            const double room = system_.top(i) - negligible_depth - 1 - step_.y1[i];
            if (system_.reaction.is_factored(i) && room > 0) {
                rare |= bit(i);
                if (step_.f0[i] > 0 && step_.y1[i] > absent_below)
                    wait = std::min(wait, room / step_.f0[i]);
            } else if (std::abs(step_.y1[i] - step_.y0[i]) > still * system_.scale(i)) {
                return;
            }
        }
        const auto is_watched = [&](const Section& section) { return has(rare, section.variable); };
        if (wait == infinite || wait < 16 * step_.h ||
            std::ranges::any_of(plan_.events.sections, is_watched))
            return;
        State y = get(l);
        const State rates = system_.rates(y, 0);
        for (std::size_t k = system_.size; k < rates.size(); ++k) {
            if (!(std::abs(rates[k]) * step_.h < 100 * still)) return;
        }
        // No density that is passed over may change a rate.
        ReactionBounds bounds(system_.reaction);
        const std::vector<double> x = system_.means(y);
        Box box(x.begin(), x.end());
        for (const std::size_t i : members(rare))
            box[i] = {0, std::exp(system_.top(i) - negligible_depth)};
        bounds.enclose_terms(box, 0);
        for (const std::size_t i : members(rare)) {
            if (!(bounds.term(i).width() * step_.h < still)) return;
            if (rates[i] > 0)
                wait = std::min(wait, (system_.top(i) - negligible_depth - 1 - y[i]) / rates[i]);
        }
        for (const std::size_t i : members(rare)) step_.y1[i] = y[i] += wait * rates[i];
        step_.h += wait;
        put(l, y, stepper_.time(l) + wait);
    }

    DiffusionSystem& system_;
    SpaceStepper& stepper_;
    const IntegrationPlan& plan_;
    std::array<Lane, lane_group> lanes_{};
    Pack landings_{};
    Step step_;
};

}  // namespace

OrbitHistory& history_of(Orbit& orbit) {
    return orbit.history.has_value() ? std::any_cast<OrbitHistory&>(orbit.history)
                                     : orbit.history.emplace<OrbitHistory>();
}

void integrate(DiffusionSystem& system, std::span<Orbit* const> orbits,
               const IntegrationPlan& plan) {
    Integration(system, plan).run(orbits);
}

void DiffusionSystem::advance(std::span<Orbit* const> orbits, const Events& events,
                              double tolerance, std::uint64_t work) {
    integrate(*this, orbits, {events, tolerance, work});
}

void DiffusionSystem::follow(Orbit& orbit, const Events& events, double tolerance,
                             std::uint64_t work, const Stepped& stepped) {
    integrate(*this, std::array{&orbit}, {events, tolerance, work, 1, &stepped});
}

State DiffusionSystem::with_tangent(const State& y) {
    const Mask alive = face_of(y).alive;
    const Vector offset = difference(perturbed(y, alive, 1e-3, 0), y, alive);
    const double length = offset.norm() / std::sqrt(static_cast<double>(offset.size()));
    State pair = y;
    for (const double value : displaced(y, alive, pair_distance / length * offset))
        pair.push_back(value);
    pair.push_back(0);
    return pair;
}

void DiffusionSystem::advance_with_tangents(std::span<Orbit* const> orbits, const Events& events,
                                            double tolerance, std::uint64_t work) {
    integrate(*this, orbits, {events, tolerance, work, 2});
}

Event DiffusionSystem::crossing(const Step& step, const Section& /*section*/) {
    Event event{state(stepper.state(lane_in_hand)), step.t + step.h};
    std::ranges::copy(step.y1, event.y.begin());
    return event;
}

double DiffusionSystem::locate(const Step& step, const Section& section, State& y) {
    if (&step == step_in_hand) {
        y = crossing(step, section).y;
        return 0;
    }
    y = step.y1;
    return infinite;
}

}  // namespace omegamap
