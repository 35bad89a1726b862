#include "outcome/census/search.hpp"

#include <algorithm>

#include "outcome/boundary/invariant_box.hpp"

namespace omegamap {
namespace {

/// Steps of a record: two turns of a plain cycle at first, and a few megabytes at most.
constexpr std::size_t shortest_record = 96;
constexpr std::size_t longest_record = 8192;
/// The search may have so many budgets of a start, and this share of one for each start. A budget
/// below the third figure counts as that, since a search costs the same however short the orbits.
constexpr std::uint64_t search_budgets = 32, search_share = 4, least_search_unit = 500'000;
/// An orbit is growing if its size has changed by this factor, beyond its start box.
constexpr double marked_change = 2;
/// One whose time has passed this, in steps that only grow, has stopped but for rounding.
constexpr double endless_time = 1e30;

bool levels_differ(const DynamicalSystem& system, const StartList& starts) {
    return std::ranges::any_of(totals_of(system, starts), &Total::varies);
}

std::uint64_t search_budget(const DynamicalSystem& system, std::size_t starts) {
    const std::uint64_t unit = std::max(system.numerics.max_steps, least_search_unit);
    const std::size_t budgets = search_budgets + starts / search_share;
    // In space the meter counts every value, and a start's budget only its steps.
    const std::size_t values = 1 + system.size * system.cells() / 4;
    constexpr std::uint64_t most = std::numeric_limits<std::uint64_t>::max();
    return unit > most / (budgets * values) ? most : unit * budgets * values;
}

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

Progress progress_of(const DynamicalSystem& system, const Orbit& orbit) {
    Progress progress{-infinite, orbit.h};
    for (std::size_t i = 0; i < system.size; ++i) {
        const double level = system.is_population(i) ? orbit.y[i] : std::log(std::abs(orbit.y[i]));
        progress.height = std::max(progress.height, level - system.top(i));
    }
    if (const double time = std::max(orbit.clock, system.forced() ? 0 : orbit.t); time > 0)
        progress.step = time / static_cast<double>(orbit.work);
    return progress;
}

AttractorSearch::AttractorSearch(DynamicalSystem& system, Catalogue& catalogue,
                                 const StartList& starts)
    : system_(system),
      catalogue_(catalogue),
      steady_(system, catalogue),
      periodic_(system, catalogue, levels_differ(system, starts)),
      aperiodic_(system, catalogue, periodic_,
                 std::max(system.numerics.max_steps, exposure_per_start * starts.of.count),
                 levels_differ(system, starts)),
      heteroclinic_(system, catalogue),
      budget_(search_budget(system, starts.numbers.size())) {}

Finding AttractorSearch::explore(Orbit& orbit, const Events& events) {
    return charged([&] { return look_ahead(orbit, events); });
}

Finding AttractorSearch::examine(const Orbit& orbit) {
    return charged([&] { return steady_.examine(orbit.y); });
}

std::vector<std::optional<std::size_t>> AttractorSearch::gather(std::span<Orbit* const> orbits) {
    auto families = charged([&] { return aperiodic_.gather(orbits); });
    families.resize(orbits.size());
    return families;
}

Finding AttractorSearch::look_ahead(Orbit& orbit, const Events& events) {
    if (const Finding found = steady_.probe(orbit.y); found.any()) return found;
    const std::size_t steps =
        std::clamp<std::size_t>(orbit.work / explicit_step_work, shortest_record, longest_record);
    // Where steps are costly, a start's own may be far finer than a search needs.
    const bool on_copy = system_.limits.is_costly();
    Orbit copy{.y = on_copy ? orbit.y : State(), .t = orbit.t, .h = orbit.h};
    Orbit& ahead = on_copy ? copy : orbit;
    record_.take(system_, ahead, on_copy ? catalogue_.events() : events, steps);
    if (ahead.halt != Halt::none || has_overflowed(system_, ahead.y)) return {};
    if (const Finding found = steady_.probe(ahead.y); found.any()) return found;
    if (const Finding found = heteroclinic_.probe(record_, ahead.y); found.any()) return found;
    const auto seen = record_.recurrence(system_, ahead, steady_.centre());
    if (!seen) return {};
    if (const auto found = periodic_.probe(*seen, steady_.centre(), orbit.work)) return *found;
    return aperiodic_.probe(*seen, steady_.centre(), orbit.work);
}

Finding AttractorSearch::test_escape(const Orbit& orbit,
                                     const std::function<State(const Orbit&)>& start_of) {
    return charged([&]() -> Finding {
        if (const auto boxed = escapes_in_box(system_, orbit))
            return {.attractor = infinity(orbit.y, *boxed)};
        const std::optional<Escape> escape = escapes(system_, orbit);
        if (!escape) return {};
        if (only_distance_escapes(system_, orbit.y)) return {.cause = Cause::solver};
        if (!escapes_on_other_grid(system_, start_of(orbit), orbit)) return {.cause = Cause::grid};
        return {.attractor = infinity(orbit.y, *escape)};
    });
}

std::size_t AttractorSearch::infinity(const State& y, Escape escape) {
    escape.dying |= system_.face_of(y).gone & system_.populations();
    // The sides of a boundary are counted apart, and a grid's error in these rates is not known.
    if (system_.equations().distances != 0 || system_.cells() > 0) escape = {};
    if (!infinity_) {
        Attractor attractor;
        attractor.outcome = Outcome::unbounded;
        attractor.min.assign(system_.size, Attractor::none);
        attractor.log10_min = attractor.max = attractor.mean = attractor.min;
        for (const std::size_t i : members(escape.dying)) attractor.max[i] = 0;
        for (const std::size_t i : members(escape.rising)) attractor.min[i] = infinite;
        system_.describe_escape(y, attractor);
        infinity_ = catalogue_.add(std::move(attractor));
    }
    Attractor& all = catalogue_.attractors[*infinity_];
    for (std::size_t i = 0; i < system_.size; ++i) {
        if (all.max[i] == 0 && !has(escape.dying, i)) all.max[i] = Attractor::none;
        if (all.min[i] == infinite && !has(escape.rising, i)) all.min[i] = Attractor::none;
        if (has(escape.dying, i)) all.min[i] = 0, all.log10_min[i] = -infinite;
        if (has(escape.rising, i)) all.max[i] = infinite;
    }
    return *infinity_;
}

Cause AttractorSearch::diagnose(const Orbit& orbit, const Progress& early) {
    const Progress late = progress_of(system_, orbit);
    if (late.height > std::max(early.height, 1.0) + std::log(marked_change)) return Cause::growing;
    if (steady_.is_near_marginal(orbit.y)) return Cause::zero_eigenvalue;
    return orbit.t > endless_time ? Cause::rounding : Cause::slow;
}

}  // namespace omegamap
