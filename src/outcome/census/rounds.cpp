#include "outcome/census/rounds.hpp"

#include <algorithm>

#include "outcome/boundary/decline.hpp"
#include "outcome/boundary/escape.hpp"

namespace omegamap {
namespace {

/// A round examines one orbit in vain for every so many that are left, which keeps that well below
/// the cost of the round. Probes are rarer while orbits may just be on their way to a known region.
constexpr std::size_t orbits_per_probe = 64;
constexpr std::size_t early_orbits_per_probe = 512;
constexpr std::uint64_t early_work = 10'000;
/// Once an attractor is known, a probe that fails, or the first that succeeded, is a debt that the
/// rounds must work off before the next. That bounds the waste whether or not there is another.
constexpr std::uint64_t largest_debt = 400'000;
/// After a hopeless pilot sample, every test is made anew for so many orbits that it fails on.
constexpr std::size_t most_failed_retries = 6;
/// An orbit's progress is noted after this share of the budget, to be compared with its last.
constexpr std::uint64_t early_share = 64;

}  // namespace

Rounds::Rounds(DynamicalSystem& system, Catalogue& catalogue, StartRecords& records,
               const StartList& starts)
    : system_(system),
      catalogue_(catalogue),
      records_(records),
      interim_(starts.interim),
      search_(system, catalogue, starts),
      start_of_([&records](const Orbit& orbit) { return records.start_of(orbit); }) {}

void Rounds::incur_debt(std::uint64_t since) {
    if (system_.limits.is_costly() || catalogue_.attractors.empty()) return;
    debt_ = std::min(
        {debt_ + 2 * (system_.meter.work() - since), largest_debt, system_.numerics.max_steps});
}

void Rounds::undo_drift(Orbit& orbit) {
    if (system_.totals.rows() > 0) system_.restore_totals(start_of_(orbit), orbit.y);
}

void Rounds::resolve(Orbit& orbit) {
    const auto give_up = [&](Cause cause) { records_.enter(orbit, {.cause = cause}); };
    if (has_overflowed(system_, orbit.y)) give_up(Cause::solver);
    if (!records_.is_pending(orbit)) return;
    if (orbit.halt == Halt::none || orbit.halt == Halt::escaped) undo_drift(orbit);
    if (orbit.halt == Halt::none) return;
    StartRecord& record = records_[orbit.id];
    if (orbit.halt == Halt::region || orbit.halt == Halt::section) {
        const std::size_t k = catalogue_.region_of(orbit);
        const Catalogue::Region& region = catalogue_.region(k);
        if (region.is_audited) record.region = static_cast<std::int32_t>(k);
        return region.attractor ? records_.enter(orbit, {.attractor = region.attractor})
                                : give_up(region.cause);
    }
    if (orbit.halt == Halt::failed) return give_up(system_.limits.failure);
    if (orbit.halt == Halt::stalled) {
        records_.enter(orbit, search_.examine(orbit));
        return give_up(Cause::step_errors);
    }
    const Mask zero = orbit.halt == Halt::collapsed ? hitting_zero(system_, orbit) : 0;
    // An inflow may carry an orbit through a boundary, and to its other side.
    if ((zero & system_.equations().distances) != 0 ||
        is_refilled_in_season(system_, orbit.y, zero))
        return give_up(Cause::solver);
    if (const Finding found = search_.test_escape(orbit, start_of_); found.any())
        return records_.enter(orbit, found);
    if (orbit.halt == Halt::collapsed && zero == 0) {
        const bool defined = std::ranges::all_of(system_.rates(orbit.y, orbit.t),
                                                 [](double f) { return std::isfinite(f); });
        return give_up(defined ? Cause::solver : Cause::undefined);
    }
    if (orbit.halt == Halt::escaped) {
        if (is_fresh(orbit)) ++record.descents;
        records_.enter(orbit, search_.examine(orbit));
    }
    for (const std::size_t i : members(zero)) orbit.y[i] = absent;
    record.zeroed |= zero;
    if (zero != 0) orbit.h = 0;
    orbit.halt = Halt::none;
}

Events Rounds::events(bool with_floor) const {
    Events all = catalogue_.events();
    if (with_floor) all.floor = system_.limits.examined_level;
    return all;
}

Finding Rounds::explore(Orbit& orbit) {
    const Finding finding = search_.explore(orbit, events(is_fresh(orbit)));
    records_.enter(orbit, finding);
    resolve(orbit);
    return finding;
}

void Rounds::explore_all(Orbits orbits, const Orbits& hopeless) {
    const auto likeness = [&](const Orbit* orbit) {
        const Progress& own = records_[orbit->id].early;
        double nearest = infinite;
        for (const Orbit* other : hopeless) {
            const Progress& theirs = records_[other->id].early;
            nearest = std::fmin(
                nearest, std::hypot(own.height - theirs.height, std::log(own.step / theirs.step)));
        }
        return -nearest;
    };
    std::ranges::stable_sort(orbits, {}, likeness);
    search_.renew_budget();
    std::size_t failures = 0;
    for (Orbit* orbit : orbits) {
        if (!records_.is_pending(*orbit)) continue;
        if (failures < most_failed_retries) search_.forget_failures();
        failures += explore(*orbit).any() ? 0 : 1;
    }
}

void Rounds::note_progress(const Orbit& orbit) {
    Progress& early = records_[orbit.id].early;
    if (records_.is_pending(orbit) &&
        (early.step == 0 || orbit.work < system_.numerics.max_steps / early_share))
        early = progress_of(system_, orbit);
}

Cause Rounds::diagnose(const Orbit& orbit) {
    return search_.diagnose(orbit, records_[orbit.id].early);
}

void Rounds::lead(const Orbits& orbits) {
    if (system_.limits.is_costly()) {
        const auto first =
            std::span(orbits).first(std::min(orbits.size(), system_.limits.search_cost));
        Orbits leaders(first.begin(), first.end());
        settle(leaders, system_.numerics.max_steps / 4, leaders.size() / 2);
        for (const Orbit* orbit : first) {
            if (!records_.is_pending(*orbit)) usual_work_ = std::max(usual_work_, orbit->work);
        }
        return;
    }
    Orbit& orbit = *orbits.front();
    const std::uint64_t began = system_.meter.work();
    search_.set_crowd(1);
    const std::uint64_t limit = std::min(lead_work, system_.numerics.max_steps / 2);
    while (records_.is_pending(orbit) && orbit.work < limit && search_.has_budget()) {
        Finding finding = search_.explore(orbit, events(is_fresh(orbit)));
        if (!finding.any() && orbit.halt == Halt::none) {
            undo_drift(orbit);
            finding = search_.examine(orbit);
        }
        if (!finding.any() && orbit.halt == Halt::none)
            finding = search_.test_escape(orbit, start_of_);
        resolve(orbit);
        records_.enter(orbit, finding);
        note_progress(orbit);
        if (finding.new_region) return incur_debt(began);
    }
}

void Rounds::settle(Orbits& left, std::uint64_t limit, std::size_t spared) {
    const auto is_finished = [&](const Orbit* orbit) { return !records_.is_pending(*orbit); };
    Orbits going = left;
    const auto goes_on = [&] {
        std::erase_if(left, is_finished);
        std::erase_if(going,
                      [&](Orbit* orbit) { return is_finished(orbit) || orbit->work >= limit; });
        return !going.empty() && left.size() > spared;
    };
    while (goes_on()) {
        const std::uint64_t least = std::ranges::min(going, {}, &Orbit::work)->work;
        const std::size_t before = going.size();
        const bool fresh =
            std::ranges::any_of(going, [&](Orbit* orbit) { return is_fresh(*orbit); });
        const std::uint64_t work =
            std::min(std::max(least, system_.limits.first_round), limit - least);
        system_.advance(going, events(fresh), system_.limits.tolerance, work);
        debt_ -= std::min(
            debt_, std::min(work, largest_debt) * std::max(going.size(), fewest_charged_lanes));
        for (Orbit* orbit : going) {
            resolve(*orbit);
            note_progress(*orbit);
        }
        std::erase_if(going, is_finished);
        // The last of a round that captured most orbits are likely to follow by themselves.
        if (2 * going.size() > before || least >= 2 * system_.limits.first_round)
            examine(going, least);
        system_.end_round();
        if (interim_ != nullptr) interim_->decided = records_.finished();
    }
}

void Rounds::examine(const Orbits& going, std::uint64_t work) {
    const auto families = search_.gather(going);
    for (std::size_t k = 0; k < going.size(); ++k) {
        Orbit& orbit = *going[k];
        records_.enter(orbit, {.attractor = families[k]});
        if (records_.is_pending(orbit)) records_.enter(orbit, search_.examine(orbit));
        if (records_.is_pending(orbit))
            records_.enter(orbit, search_.test_escape(orbit, start_of_));
    }
    // Costly searches wait until these have had longer than the first starts needed.
    if (going.empty() || work < (going.front()->is_audited ? 4 : 1) * usual_work_) return;
    // The probes start elsewhere each round, so that every orbit gets its turn.
    std::size_t allowance = 1 + going.size() / system_.limits.search_cost /
                                    (work < early_work ? early_orbits_per_probe : orbits_per_probe);
    search_.set_crowd(going.size());
    for (std::size_t k = 0; k < going.size() && allowance > 0 && debt_ == 0; ++k) {
        Orbit& orbit = *going[turn_++ % going.size()];
        if (!records_.is_pending(orbit)) continue;
        const std::uint64_t began = system_.meter.work();
        const Finding finding = explore(orbit);
        if (!finding.any()) --allowance;
        if (!finding.any() && allowance == 0) incur_debt(began);
        if (finding.attractor) allowance = std::min(allowance + 1, going.size());
    }
}

}  // namespace omegamap
