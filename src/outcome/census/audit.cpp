#include "outcome/census/audit.hpp"

#include "outcome/aperiodic/ensemble.hpp"
#include "outcome/aperiodic/sample.hpp"
#include "outcome/periodic/recurrence.hpp"

namespace omegamap {
namespace {}  // namespace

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

bool stay_aperiodic(DynamicalSystem& system, const Catalogue& catalogue, std::size_t region,
                    std::span<const Arrival> arrivals) {
    const auto& sample = static_cast<const AttractorSample&>(*catalogue.region(region).shape);
    const Attractor& attractor = catalogue.attractors[arrivals.front().attractor];
    std::vector<Event> states;
    for (const Arrival& arrival : arrivals) states.push_back({arrival.orbit->y, arrival.orbit->t});
    Ensemble ensemble(system, catalogue.events(), sample.map(), states, true);
    std::vector<bool> passed(states.size());
    std::size_t length = audited_crossings;
    for (int count = 0; count < audited_segments; ++count, length *= 2) {
        const auto segments = ensemble.run(length, system.limits.tolerance);
        for (std::size_t k = 0; k < segments.size(); ++k) {
            const Segment& segment = segments[k];
            if (!segment.complete || sample.overlap(system, segment.crossings) < least_overlap)
                return false;
            const bool alike =
                attractor.motion == Motion::chaotic
                    ? segment.growth > least_growth_share * attractor.exponent * segment.time
                    : !repeats_after(system, segment.crossings, attractor.survivors,
                                     system.resolved(least_motion));
            passed[k] = passed[k] || alike;
        }
        if (std::ranges::count(passed, false) == 0) return true;
    }
    return false;
}

}  // namespace omegamap
