#include "outcome/census/audit.hpp"

#include "outcome/aperiodic/ensemble.hpp"
#include "outcome/aperiodic/sample.hpp"
#include "outcome/census/rounds.hpp"
#include "outcome/periodic/recurrence.hpp"

namespace omegamap {
namespace {

/// Of the audited starts that do not finish, so many are searched for another attractor.
constexpr std::size_t unfinished_examined = 3;

}  // namespace

std::set<std::size_t> first_and_seeded(std::span<const Arrival> arrivals, std::size_t first) {
    std::set<std::size_t> places;
    for (std::size_t k = 0; k < arrivals.size(); ++k) {
        if (k < first || arrivals[k].chance < audited_share) places.insert(k);
    }
    return places;
}

std::vector<Arrival> chosen_for_audit(std::span<const Arrival> arrivals) {
    auto places = first_and_seeded(arrivals, first_audited);
    places.insert(greatest(arrivals, [](const Orbit& orbit) { return orbit.place; }));
    places.insert(greatest(arrivals, [](const Orbit& orbit) { return -orbit.place; }));
    std::vector<Arrival> chosen;
    chosen.reserve(places.size());
    for (const std::size_t k : places) chosen.push_back(arrivals[k]);
    return chosen;
}

bool reach_core(DynamicalSystem& system, Rounds& rounds, StartRecords& records, std::size_t region,
                std::span<const Arrival> arrivals) {
    Orbits left;
    for (const Arrival& arrival : arrivals) {
        Orbit& orbit = *left.emplace_back(arrival.orbit);
        orbit.work = orbit.streak = orbit.next_stiff_trial = 0;
        orbit.halt = Halt::none;
        orbit.is_audited = true;
        records[orbit.id] = {.is_rough = records[orbit.id].is_rough,
                             .zeroed = records[orbit.id].zeroed};
    }
    const std::uint64_t limit = system.numerics.max_steps / audit_share;
    rounds.settle(left, limit);
    std::ranges::stable_sort(left, {}, &Orbit::work);
    for (std::size_t k = 0; k < std::min(left.size(), unfinished_examined); ++k)
        rounds.explore(*left[k]);
    std::uint64_t last_limit = 2 * limit + lead_work;
    for (Orbit* orbit : left) {
        orbit->is_audited = false;
        // A search through many switches may have used that up.
        last_limit = std::max(last_limit, orbit->work + system.limits.first_round);
    }
    rounds.settle(left, last_limit);
    bool holds = true;
    for (const Arrival& arrival : arrivals) {
        StartRecord& entry = records[arrival.orbit->id];
        const auto expected = static_cast<std::int32_t>(arrival.attractor);
        holds = holds && entry.fate >= 0 && records.is_same_attractor(entry.fate, expected);
        // Discarding the region gives such a start its whole budget.
        if (entry.fate == StartRecord::pending)
            entry = {expected, static_cast<std::int32_t>(region)};
    }
    return holds;
}

bool stay_aperiodic(DynamicalSystem& system, const Catalogue& catalogue, std::size_t region,
                    std::span<const Arrival> arrivals) {
    const auto& sample = static_cast<const AttractorSample&>(*catalogue.region(region).shape);
    const Attractor& attractor = catalogue.attractors[arrivals.front().attractor];
    std::vector<Event> states;
    for (const Arrival& arrival : arrivals) states.push_back({arrival.orbit->y, arrival.orbit->t});
    Ensemble ensemble(system, catalogue.events(), sample.map(), states, true);
    std::vector<bool> passed(states.size());
    const auto stays = [&](const Segment& segment) {
        return segment.complete && !(sample.overlap(system, segment.crossings) < least_overlap);
    };
    // Only chaos needs tangents, and for a part of the way.
    const bool is_chaotic = attractor.motion == Motion::chaotic;
    std::size_t length = is_chaotic ? first_segment : audited_crossings;
    if (is_chaotic &&
        !std::ranges::all_of(
            ensemble.run(audited_crossings - length, system.limits.tolerance, false), stays))
        return false;
    for (; length <= longest_audited_segment; length *= 2) {
        const auto segments = ensemble.run(length, system.limits.tolerance, is_chaotic);
        for (std::size_t k = 0; k < segments.size(); ++k) {
            const Segment& segment = segments[k];
            if (!stays(segment)) return false;
            const bool alike =
                is_chaotic ? segment.growth > least_growth_share * attractor.exponent * segment.time
                           : !repeats_after(system, segment.crossings, attractor.survivors,
                                            system.resolved(least_motion));
            passed[k] = passed[k] || alike;
        }
        if (std::ranges::count(passed, false) == 0) return true;
    }
    return false;
}

}  // namespace omegamap
