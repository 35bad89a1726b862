#include "outcome/census/search.hpp"

#include <algorithm>

#include "outcome/boundary/escape.hpp"

namespace omegamap {
namespace {

/// Steps of a record: two turns of a plain cycle at first, and a few megabytes at most.
constexpr std::size_t shortest_record = 96;
constexpr std::size_t longest_record = 8192;

/// Whether what escapes may be only the distance from a protected boundary.
bool only_distance_escapes(DynamicalSystem& system, const State& y) {
    // Far out, a variable and its distance from a curve can part by more than is restored.
    if (system.equations().has_curved_distance) return true;
    const Mask distances = system.equations().distances;
    return distances != 0 &&
           std::ranges::none_of(members(system.everything() & ~distances), [&](std::size_t i) {
               return system.is_population(i) ? y[i] > system.top(i) + 1
                                              : std::abs(y[i]) > 2 * system.scale(i);
           });
}

}  // namespace

AttractorSearch::AttractorSearch(DynamicalSystem& system, Catalogue& catalogue, std::size_t starts)
    : steady(system, catalogue),
      periodic(system, catalogue),
      aperiodic(system, catalogue, periodic,
                std::max(system.numerics.max_steps, exposure_per_start * starts)),
      system_(system),
      catalogue_(catalogue),
      heteroclinic_(system, catalogue) {}

Finding AttractorSearch::explore(Orbit& orbit, const Events& events) {
    if (const Finding found = steady.probe(orbit.y); found.any()) return found;
    const std::size_t steps =
        std::clamp<std::size_t>(orbit.work / explicit_step_work, shortest_record, longest_record);
    // Where steps are costly, a start's own may be far finer than a search needs.
    const bool on_copy = system_.limits.is_costly();
    Orbit copy{.y = on_copy ? orbit.y : State(), .t = orbit.t, .h = orbit.h};
    Orbit& ahead = on_copy ? copy : orbit;
    record_.take(system_, ahead, on_copy ? catalogue_.events() : events, steps);
    if (ahead.halt != Halt::none || has_overflowed(system_, ahead.y)) return {};
    if (const Finding found = steady.probe(ahead.y); found.any()) return found;
    if (const Finding found = heteroclinic_.probe(record_, ahead.y); found.any()) return found;
    const auto seen = record_.recurrence(system_, ahead, steady.centre());
    if (!seen) return {};
    if (const auto found = periodic.probe(*seen, steady.centre(), orbit.work)) return *found;
    return aperiodic.probe(*seen, steady.centre(), orbit.work);
}

Finding AttractorSearch::test_escape(const Orbit& orbit,
                                     const std::function<State(const Orbit&)>& start_of) {
    if (!escapes(system_, orbit)) return {};
    if (only_distance_escapes(system_, orbit.y)) return {.reason = Reason::solver};
    if (!escapes_on_other_grid(system_, start_of(orbit), orbit))
        return {.reason = Reason::degenerate};
    if (!infinity_) {
        Attractor attractor;
        attractor.outcome = Outcome::unbounded;
        attractor.min.assign(system_.size, Attractor::none);
        attractor.log10_min = attractor.max = attractor.mean = attractor.min;
        system_.describe_escape(orbit.y, attractor);
        infinity_ = catalogue_.add(std::move(attractor));
    }
    return {.attractor = infinity_};
}

}  // namespace omegamap
