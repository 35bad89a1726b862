#include "outcome/aperiodic/search.hpp"
#include "outcome/aperiodic/chaotic_family.hpp"

namespace omegamap {
namespace {

/// The tests cost far more than Newton's method, so they wait for this much work and these
/// crossings.
constexpr std::uint64_t first_test = 12'000;
constexpr std::size_t least_crossings = 8;
/// Few orbits wait longer: until they have had this much together, which is about a test's cost.
constexpr std::uint64_t first_crowd_test = 768'000;
/// Each orbit of a test may have this many times the work of the start.
constexpr std::uint64_t test_effort = 16;
/// Crossings over which the extent and means of an attractor are measured, and how well.
constexpr std::size_t measured_crossings = 160;
/// Long returns have many swings each, and fewer are taken if they would exceed this work.
constexpr std::uint64_t measured_work = 200'000;
constexpr double aperiodic_error = 0.05;
/// Crossings compared with the known sets before a test, and before a new attractor is entered:
/// near a resonance an orbit stays long in a gap.
constexpr std::size_t compared_crossings = 20, crossings_before_new = 400;
/// Each member of a family is measured over so many.
constexpr std::size_t member_crossings = 12;
/// In a family, each start's chaos must last for this share of its budget.
constexpr std::uint64_t family_exposure_share = 16;

std::vector<Event> states_of(std::span<Orbit* const> orbits) {
    std::vector<Event> states;
    for (const Orbit* orbit : orbits) states.push_back({orbit->y, orbit->t});
    return states;
}

}  // namespace

AperiodicSearch::AperiodicSearch(DynamicalSystem& system, Catalogue& catalogue,
                                 PeriodicSearch& cycles, std::uint64_t exposure, bool levels_differ)
    : system_(&system),
      catalogue_(&catalogue),
      cycles_(&cycles),
      exposure_(exposure),
      levels_differ_(levels_differ),
      next_test_(system.limits.is_costly() ? 4 * first_test : first_test) {}

Finding AperiodicSearch::probe(const Recurrence& seen, const State* centre, std::uint64_t work) {
    // A monotone map of a line has no aperiodic orbits.
    if (system_->dimension(system_->free_variables(seen.map, seen.face)) <= 1 ||
        work < next_test_ || seen.crossings.size() < least_crossings)
        return {};
    const std::uint64_t patience = first_crowd_test / std::max(crowd, fewest_charged_lanes);
    if (work < std::min(patience, system_->numerics.max_steps / 40) && next_test_ > 0) return {};
    // The orbits of a conservative family are gathered, unless they miss its section.
    if (chaos_ && chaos_->is_conservative &&
        !iterates(*system_, {chaos_->map.section, 1, 4 * chaos_->map.work}, {seen.crossings.back()},
                  1, system_->limits.tolerance)
             .empty() &&
        mean_divergence(*system_, seen.crossings.back()) == 0)
        return {};
    // Another test would only give the same transient another chance to pass.
    if (const Tested* known = seen_before(seen.crossings.back(), seen.map.work, compared_crossings);
        known != nullptr &&
        (!known->attractor || catalogue_->has_discarded_region(*known->attractor)))
        return {};
    const std::uint64_t effort = std::min(test_effort * work, system_->numerics.max_steps);
    const Finding finding = consider(
        test_aperiodic(*system_, catalogue_->events(), seen, effort, exposure_, levels_differ_),
        centre, effort);
    if (!finding.any()) next_test_ = 3 * work;
    return finding;
}

Finding AperiodicSearch::consider(const AperiodicTest& test, const State* centre,
                                  std::uint64_t effort) {
    using Result = AperiodicTest::Result;
    if (test.result == Result::unsettled) return {};
    const State& last = test.points.back();
    if (test.result == Result::chaotic_family) {
        if (!chaos_ && !holds_on_other_grid(test, effort)) return {};
        // Another level may need another section.
        return {.new_region = !std::exchange(chaos_, test)};
    }
    if (test.result == Result::repeats)
        return {.new_region = cycles_->encloses_cycle_near({test.map, test.face, last}, centre)};
    if (test.motion == Motion::neutral) {
        if (torus_ || !holds_on_other_grid(test, effort)) return {};
        torus_ = test;
        return {.new_region = true};
    }
    const auto sample =
        std::make_shared<AttractorSample>(*system_, test.map, test.face, test.points);
    // An attractor whose first sample had holes gets a second.
    const Tested* known = test.result == Result::attractor
                              ? seen_before(last, test.map.work, crossings_before_new)
                              : nullptr;
    const bool is_known = known != nullptr && known->attractor;
    if (test.result == Result::transient || (!is_known && !holds_on_other_grid(test, effort))) {
        tested_.push_back({sample, {}});
        if (test.result == Result::transient) return {};
        catalogue_->add_region({{}, sample, test.map.section, false, Cause::grid});
        return {.new_region = true};
    }
    const auto index = is_known ? known->attractor : admit(test);
    if (!index || catalogue_->has_discarded_region(*index)) return {};
    tested_.push_back({sample, index});
    catalogue_->add_region({index, sample, test.map.section, true});
    return {.new_region = true};
}

bool AperiodicSearch::holds_on_other_grid(const AperiodicTest& test, std::uint64_t effort) {
    const auto holds = [&](DynamicalSystem& other, const State& y) -> DynamicalSystem::Margins {
        const ReturnMap map{test.map.section, 1, test.map.work};
        const Recurrence seen{
            map, test.face, iterates(other, map, {y}, compared_crossings, other.limits.tolerance)};
        if (seen.crossings.size() < compared_crossings) return {};
        const AperiodicTest again = test_aperiodic(other, {}, seen, effort, 0, levels_differ_);
        if (again.result != test.result || again.face != test.face) return {};
        return again.margins;
    };
    return system_->holds_on_other_grid(test.points.back(), true, test.margins, holds);
}

const AperiodicSearch::Tested* AperiodicSearch::seen_before(const State& y, std::uint64_t work,
                                                            std::size_t count) {
    for (const Tested& known : tested_) {
        // To the tolerance that the sample was taken at, if that is costly.
        const SystemLimits& limits = system_->limits;
        const auto crossings =
            iterates(*system_, {known.sample->map().section, 1, work}, {y}, count,
                     limits.is_costly() ? limits.tolerance : limits.fine_tolerance);
        if (!crossings.empty() && known.sample->overlap(*system_, crossings) > same_set)
            return &known;
    }
    return nullptr;
}

std::optional<std::size_t> AperiodicSearch::admit(const AperiodicTest& test) {
    const std::size_t crossings = std::clamp<std::size_t>(
        measured_work / (test.map.work + 1), measured_crossings / 4, measured_crossings);
    const ReturnMap stretch{test.map.section, crossings, test.map.work * crossings};
    auto measured = system_->measure(stretch, test.face, test.points.back(), test.motion);
    if (!measured) return {};
    for (const State& point : test.points) system_->include(measured->attractor, point);
    measured->attractor.exponent = test.exponent;
    measured->attractor.error = aperiodic_error;
    return catalogue_->add(std::move(measured->attractor));
}

std::size_t AperiodicSearch::join_family(const ReturnMap& map, const Face& face, Motion motion,
                                         const std::vector<State>& points, double exponent) {
    auto measured = system_->measure({map.section, member_crossings, map.work * member_crossings},
                                     face, points.back(), motion);
    Attractor attractor =
        measured ? std::move(measured->attractor) : system_->attractor(face, motion);
    for (const std::size_t i : members(face.alive)) attractor.mean[i] = Attractor::none;
    for (const State& point : points) system_->include(attractor, point);
    attractor.exponent = exponent;
    attractor.error = 1;  // little but the section is seen
    attractor.is_branch = motion == Motion::chaotic && levels_differ_;
    const auto [family, is_new] =
        families_.try_emplace({face.alive, motion}, catalogue_->attractors.size());
    return is_new ? catalogue_->add(std::move(attractor))
                  : catalogue_->widen(family->second, attractor);
}

void AperiodicSearch::gather_tori(std::span<Orbit* const> block,
                                  std::span<std::optional<std::size_t>> families) {
    if (!torus_ || system_->dying(torus_->face) != 0 ||
        (chaos_ && chaos_->is_conservative && chaos_->map.section == torus_->map.section))
        return;
    const ReturnMap& map = torus_->map;
    std::vector<Event> states;
    std::vector<std::size_t> places;
    for (std::size_t k = 0; k < block.size(); ++k) {
        if (families[k]) continue;
        places.push_back(k);
        states.push_back({block[k]->y, block[k]->t});
        block[k]->work += map.crossings * map.work;
    }
    if (states.empty()) return;
    const auto found =
        on_neutral_tori(*system_, catalogue_->events(), map, torus_->face, states, map.crossings);
    for (std::size_t k = 0; k < found.size(); ++k) {
        if (!found[k].empty() && system_->resolves(found[k].back(), 0))
            families[places[k]] = join_family(map, torus_->face, Motion::neutral, found[k], 0);
    }
}

void AperiodicSearch::gather_chaos(std::span<Orbit* const> block,
                                   std::span<std::optional<std::size_t>> families) {
    if (!chaos_) return;
    const auto found = lasting_orbits(*system_, catalogue_->events(), chaos_->map, states_of(block),
                                      system_->numerics.max_steps / family_exposure_share,
                                      chaos_->is_conservative);
    for (std::size_t k = 0; k < found.size(); ++k) {
        const auto& orbit = found[k];
        if (orbit && system_->resolves(orbit->crossings.back(), 0))
            families[k] = join_family(chaos_->map, orbit->face, orbit->motion, orbit->crossings,
                                      orbit->exponent);
    }
}

std::vector<std::optional<std::size_t>> AperiodicSearch::gather(std::span<Orbit* const> orbits) {
    std::vector<std::optional<std::size_t>> families(orbits.size());
    // A block at a time, since every crossing is kept.
    const std::size_t block = system_->limits.chaotic_orbits;
    for (std::size_t first = 0; first < orbits.size() && (torus_ || chaos_); first += block) {
        const std::size_t count = std::min(block, orbits.size() - first);
        gather_chaos(orbits.subspan(first, count), std::span(families).subspan(first, count));
        gather_tori(orbits.subspan(first, count), std::span(families).subspan(first, count));
    }
    // For those that have not settled, or not yet shown their chaos.
    for (auto* known : {&torus_, &chaos_}) {
        if (*known && (*known)->map.crossings < longest_segment(*system_, block))
            (*known)->map.crossings *= 2;
    }
    return families;
}

}  // namespace omegamap
