#include "outcome/periodic/return_map.hpp"

#include <algorithm>

namespace omegamap {
namespace {

/// Added to every limit, for returns of only a few steps.
constexpr std::uint64_t spare_steps = 64;

/// False for a state on the section that moves off it the wrong way.
bool leaves_section(DynamicalSystem& system, const ReturnMap& map, const State& y) {
    const auto [variable, level, sense] = map.section;
    return system.forced() || y[variable] != level || sense * system.rates(y, 0)[variable] > 0;
}

/// Stops each orbit at its return, which goes to `found` under the orbit's id.
Events return_events(DynamicalSystem& system, const ReturnMap& map,
                     std::vector<std::optional<Event>>& found) {
    return {{}, {map.section}, [&](Orbit& orbit, std::size_t, const Step& step) {
                if (++orbit.streak < map.crossings) return false;
                Event event = system.crossing(step, map.section);
                if (system.forced()) event.t = system.period() * static_cast<double>(map.crossings);
                found[orbit.id] = std::move(event);
                return true;
            }};
}

std::optional<Event> image_from(DynamicalSystem& system, const ReturnMap& map, const Event& from,
                                double tolerance) {
    if (!leaves_section(system, map, from.y)) return {};
    std::vector<std::optional<Event>> found(1);
    Orbit orbit{.y = from.y, .t = from.t};
    system.follow(orbit, return_events(system, map, found), tolerance, return_limit(map), {});
    return found.front();
}

}  // namespace

std::uint64_t return_limit(const ReturnMap& map) {
    // It takes up to six times the steps, and from a poor guess several more.
    return 30 * (map.work + spare_steps * explicit_step_work);
}

std::optional<Event> image(DynamicalSystem& system, const ReturnMap& map, const State& y) {
    return image_from(system, map, {y, 0}, system.limits.fine_tolerance);
}

std::optional<Event> image(DynamicalSystem& system, const ReturnMap& map, const State& y,
                           double tolerance) {
    return image_from(system, map, {y, 0}, tolerance);
}

std::vector<std::optional<Event>> images(DynamicalSystem& system, const ReturnMap& map,
                                         const std::vector<State>& states, double tolerance,
                                         double patience) {
    std::vector<std::optional<Event>> found(states.size());
    std::vector<Orbit> orbits(states.size());
    std::vector<Orbit*> leaving;
    for (std::size_t i = 0; i < states.size(); ++i) {
        orbits[i] = {.y = states[i], .id = i};
        if (leaves_section(system, map, states[i])) leaving.push_back(&orbits[i]);
    }
    const auto work = static_cast<std::uint64_t>(patience * static_cast<double>(map.work));
    Events events = return_events(system, map, found);
    events.wants_long_steps = true;
    system.advance(leaving, events, tolerance, work + spare_steps);
    return found;
}

std::vector<State> iterates(DynamicalSystem& system, const ReturnMap& map, const Event& from,
                            std::size_t count, double tolerance) {
    std::vector<State> found;
    while (found.size() < count) {
        auto next = image_from(system, map, found.empty() ? from : Event{found.back()}, tolerance);
        if (!next) break;
        found.push_back(std::move(next->y));
    }
    return found;
}

State beside(const DynamicalSystem& system, const Cycle& cycle, const Vector& offset) {
    State y = system.displaced(cycle.point, system.free_variables(cycle.map, cycle.face), offset);
    if (!system.forced()) y[cycle.map.section.variable] = cycle.point[cycle.map.section.variable];
    return y;
}

bool is_on(const DynamicalSystem& system, const Cycle& cycle, const State& y) {
    return (system.dying(cycle.face) & ~system.rarer_than(y, negligible_depth)) == 0 &&
           system.distance(cycle.point, y, cycle.face.alive) <= system.resolved(same_state);
}

bool passes_near(DynamicalSystem& system, const State& y, const Cycle& cycle, double gap) {
    const ReturnMap once{cycle.map.section, 1, cycle.map.work};
    std::optional<Event> next = Event{y};
    for (std::size_t k = 0; k <= cycle.map.crossings; ++k) {
        if (!(next = image(system, once, next->y))) return false;
        const auto is_near = [&](std::size_t i) {
            return system.distance(next->y, cycle.point, bit(i)) * system.scale(i) <
                   gap * system.field().weight(i, next->y[i]);
        };
        if (std::ranges::all_of(members(cycle.face.alive), is_near)) return true;
    }
    return false;
}

}  // namespace omegamap
