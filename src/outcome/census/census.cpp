// The loop over starts. They are followed in rounds of doubling length, and leave when they enter a
// trapping region. Between rounds a few of those left are examined for attractors that have none.
#include "outcome/census/census.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "outcome/boundary/decline.hpp"
#include "outcome/boundary/escape.hpp"
#include "outcome/census/audit.hpp"
#include "outcome/census/search.hpp"

namespace omegamap {
namespace {

/// Starts followed at a time: enough to keep the lanes full, few enough to stay in the cache.
constexpr std::size_t batch_size = 4096;
/// And no more than fill this many numbers.
constexpr std::size_t batch_room = 1 << 22;
/// The first start goes ahead alone for up to this much work, so that the rest find regions
/// waiting.
constexpr std::uint64_t lead_work = 100'000;
/// A round examines one orbit in vain for every so many that are left, which keeps that well below
/// the cost of the round. Probes are rarer while orbits may just be on their way to a known region.
constexpr std::size_t orbits_per_probe = 64;
constexpr std::size_t early_orbits_per_probe = 512;
constexpr std::uint64_t early_work = 10'000;
/// Past this share of the budget only a pilot sample goes on. If most of it stays undecided, so do
/// the rest: one hopeless point must not take a thousand budgets.
constexpr std::uint64_t pilot_share = 32;
constexpr std::size_t pilot_size = 16;

/// So many of those are examined for another attractor.
constexpr std::size_t unfinished_examined = 3;
/// A block of random numbers that no start uses for its state.
constexpr std::uint64_t audit_block = 1 << 20;
/// After this many times that a new fold has voided the decided starts, they are undecided.
constexpr int most_repeats = 6;
/// So is a start that has been followed again this often, for any reason.
constexpr int most_followings = 24;

constexpr std::int32_t pending = -2;
constexpr std::int32_t undecided = -1;

/// What is kept of a start.
struct Record {
    std::int32_t fate = pending;
    std::int32_t region = -1;  ///< the unproved region that its fate rests on
    Reason reason = Reason::budget;
    std::uint8_t descents = 0;  ///< how often it has been examined at depth
};

class Census {
public:
    Census(DynamicalSystem& system, const StartList& starts, std::vector<Orbit>& orbits)
        : system_(system),
          starts_(starts),
          orbits_(orbits),
          catalogue_(system),
          search_(system, catalogue_, starts.of.count),
          records_(starts.numbers.size()),
          zeroed_(starts.numbers.size()),
          magnitudes_(system.size) {}

    CensusResult take() {
        try {
            follow_all();
        } catch (const Interrupted&) {
            for (Record& entry : records_) {
                if (entry.fate == pending || is_unfounded(entry)) entry = {.fate = undecided};
            }
            if (starts_.interim != nullptr) starts_.interim->portrait = result().portrait;
            throw;
        }
        return result();
    }

private:
    bool is_unfounded(const Record& entry) const {
        return entry.region >= 0 &&
               catalogue_.region(static_cast<std::size_t>(entry.region)).is_discarded;
    }

    void follow_all() {
        system_.is_too_coarse = false;
        system_.open(catalogue_, orbits_);
        const std::uint64_t budget = system_.numerics.max_steps;
        for (bool first = true; next_batch(); first = false) {
            const std::size_t folds = catalogue_.folds;
            if (first) follow_first();
            auto left = all_pending();
            settle(left, left.size() > pilot_size ? budget / pilot_share : budget);
            if (left.size() <= pilot_size || pilot_is_decided(left)) settle(left, budget);
            for (Orbit* orbit : left) record(*orbit, {.reason = Reason::budget});
            for (const auto& [attractor, arrivals] : arrivals_by(&Record::fate))
                system_.check_paths(arrivals, start_of_);
            audit();
            reopen(catalogue_.folds > folds);
        }
    }

    /// Makes orbits of the starts that are to be followed again, and then of new ones.
    bool next_batch() {
        orbits_.resize(std::min({batch_size, 8 + batch_room / system_.state_size(),
                                 again_.size() + records_.size() - launched_}));
        for (Orbit& orbit : orbits_) {
            const std::size_t id = again_.empty() ? launched_++ : again_.back();
            if (!again_.empty()) again_.pop_back();
            State y = std::move(orbit.y);
            starts_.draw(starts_.numbers[id], y);
            orbit = {.y = std::move(y), .id = id, .is_start = true};
            zeroed_[id] = system_.face_of(orbit.y).gone;
        }
        return !orbits_.empty();
    }

    /// Voids the fates that rest on a discarded region or, after a new fold, all.
    void reopen(bool all) {
        const bool is_last = all && ++repeats_ > most_repeats;
        for (std::size_t id = launched_; id-- > 0;) {
            Record& entry = records_[id];
            if (entry.fate < 0 || !(all || is_unfounded(entry))) continue;
            const bool gives_up = is_last || ++followings_[id] > most_followings;
            entry = gives_up ? Record{.fate = undecided, .reason = Reason::degenerate} : Record{};
            if (!gives_up) again_.push_back(id);
        }
    }

    /// The decided orbits of this batch, grouped by their fate or their region.
    std::map<std::size_t, std::vector<Arrival>> arrivals_by(std::int32_t Record::*key) {
        std::map<std::size_t, std::vector<Arrival>> groups;
        for (Orbit& orbit : orbits_) {
            const Record& entry = records_[orbit.id];
            if (entry.fate < 0 || entry.*key < 0) continue;
            const double chance = uniforms(starts_.of.seed, starts_.of.point,
                                           starts_.numbers[orbit.id], audit_block)[0];
            groups[static_cast<std::size_t>(entry.*key)].push_back(
                {&orbit, static_cast<std::size_t>(entry.fate), chance});
        }
        return groups;
    }

    void audit() {
        catalogue_.discard_shared_regions();
        const std::size_t known = catalogue_.attractors.size();
        for (const auto& [region, arrivals] : arrivals_by(&Record::region)) {
            if (catalogue_.region(region).is_discarded) continue;
            const auto chosen = chosen_for_audit(arrivals);
            const bool holds = is_aperiodic(catalogue_.attractors[arrivals.front().attractor])
                                   ? stay_aperiodic(system_, catalogue_, region, chosen)
                                   : reach_core(chosen, region);
            if (!holds) catalogue_.discard(region);
        }
        if (catalogue_.attractors.size() > known) catalogue_.discard_shared_regions();
    }

    /// Follows on, without shortcuts, orbits that a region has captured. False at a miss.
    bool reach_core(const std::vector<Arrival>& chosen, std::size_t region) {
        std::vector<Orbit*> left;
        for (const Arrival& arrival : chosen) {
            Orbit& orbit = *left.emplace_back(arrival.orbit);
            orbit.work = orbit.streak = orbit.next_stiff_trial = 0;
            orbit.halt = Halt::none;
            orbit.is_audited = true;
            records_[orbit.id] = {};
        }
        const std::uint64_t limit = system_.numerics.max_steps / audit_share;
        settle(left, limit);
        std::ranges::stable_sort(left, {}, [](Orbit* orbit) { return orbit->work; });
        for (std::size_t k = 0; k < std::min(left.size(), unfinished_examined); ++k) {
            record(*left[k], explore(*left[k]));
            resolve(*left[k]);
        }
        for (Orbit* orbit : left) orbit->is_audited = false;
        settle(left, 2 * limit + lead_work);
        bool holds = true;
        for (const Arrival& arrival : chosen) {
            Record& entry = records_[arrival.orbit->id];
            const auto expected = static_cast<std::int32_t>(arrival.attractor);
            holds = holds && entry.fate == expected;
            // Discarding the region gives such a start its whole budget.
            if (entry.fate == pending) entry = {expected, static_cast<std::int32_t>(region)};
        }
        return holds;
    }

    bool is_pending(const Orbit& orbit) const { return records_[orbit.id].fate == pending; }

    std::vector<Orbit*> all_pending() {
        std::vector<Orbit*> left;
        for (Orbit& orbit : orbits_) {
            if (is_pending(orbit)) left.push_back(&orbit);
        }
        return left;
    }

    void record(Orbit& orbit, const Finding& finding) {
        if (!is_pending(orbit)) return;
        Record& entry = records_[orbit.id];
        if (finding.attractor) entry.fate = static_cast<std::int32_t>(*finding.attractor);
        // A logarithm may itself have overflowed in a crash.
        const bool has_crashed =
            finding.attractor && (system_.face_of(orbit.y).gone & ~zeroed_[orbit.id]) != 0 &&
            catalogue_.attractors[*finding.attractor].outcome != Outcome::unbounded;
        if (!finding.reason && !has_crashed) return;
        entry = {.fate = undecided, .reason = finding.reason.value_or(Reason::solver)};
        note_magnitudes(system_.means(orbit.y));
        if (orbit.halt == Halt::none && !system_.resolves(orbit.y, orbit.t))
            system_.is_too_coarse = true;
    }

    void note_magnitudes(const std::vector<double>& x) {
        for (std::size_t i = 0; i < x.size(); ++i) {
            magnitudes_[i] = std::fmax(magnitudes_[i], std::abs(x[i]));
        }
    }

    /// Deals with whatever halted an orbit: it is decided, or set going again.
    void resolve(Orbit& orbit) {
        if (has_overflowed(system_, orbit.y)) record(orbit, {.reason = Reason::solver});
        if (orbit.halt == Halt::none || !is_pending(orbit)) return;
        if (orbit.halt == Halt::region || orbit.halt == Halt::section) {
            const std::size_t k = catalogue_.region_of(orbit);
            const auto attractor = catalogue_.region(k).attractor;
            if (catalogue_.region(k).is_audited)
                records_[orbit.id].region = static_cast<std::int32_t>(k);
            return record(orbit, attractor ? Finding{.attractor = attractor}
                                           : Finding{.reason = Reason::degenerate});
        }
        if (orbit.halt == Halt::failed) return record(orbit, {.reason = Reason::solver});
        if (orbit.halt == Halt::stalled) {
            record(orbit, search_.steady.examine(orbit.y));
            return record(orbit, {.reason = Reason::degenerate});
        }
        const Mask zero = orbit.halt == Halt::collapsed ? hitting_zero(system_, orbit) : 0;
        // An inflow may carry an orbit through a boundary, and to its other side.
        if ((zero & system_.equations().distances) != 0 ||
            is_refilled_in_season(system_, orbit.y, zero))
            return record(orbit, {.reason = Reason::solver});
        if (const Finding found = search_.test_escape(orbit, start_of_); found.any())
            return record(orbit, found);
        if (orbit.halt == Halt::collapsed && zero == 0) {
            const State rates = system_.rates(orbit.y, orbit.t);
            const bool defined =
                std::all_of(rates.begin(), rates.end(), [](double f) { return std::isfinite(f); });
            return record(orbit, {.reason = defined ? Reason::solver : Reason::undefined});
        }
        if (orbit.halt == Halt::escaped) {
            if (is_fresh(orbit)) ++records_[orbit.id].descents;
            record(orbit, search_.steady.examine(orbit.y));
        }
        for (const std::size_t i : members(zero)) orbit.y[i] = absent;
        zeroed_[orbit.id] |= zero;
        if (zero != 0) orbit.h = 0;
        orbit.halt = Halt::none;
    }

    /// Each population may sink at another time.
    bool is_fresh(const Orbit& orbit) const { return records_[orbit.id].descents < system_.size; }

    Events events(bool with_floor) const {
        Events all = catalogue_.events();
        if (with_floor) all.floor = system_.limits.examined_level;
        return all;
    }

    Finding explore(Orbit& orbit) { return search_.explore(orbit, events(is_fresh(orbit))); }

    /// So that the other starts find regions waiting.
    void follow_first() {
        if (system_.limits.is_costly()) {
            std::vector<Orbit*> leaders = all_pending();
            leaders.resize(std::min(leaders.size(), system_.limits.search_cost));
            const std::vector<Orbit*> all = leaders;
            settle(leaders, system_.numerics.max_steps / 4, leaders.size() / 2);
            for (const Orbit* orbit : all) {
                if (!is_pending(*orbit)) usual_work_ = std::max(usual_work_, orbit->work);
            }
            return;
        }
        Orbit& orbit = orbits_.front();
        const std::uint64_t limit = std::min(lead_work, system_.numerics.max_steps / 2);
        while (is_pending(orbit) && orbit.work < limit) {
            Finding finding = explore(orbit);
            if (!finding.any() && orbit.halt == Halt::none)
                finding = search_.steady.examine(orbit.y);
            resolve(orbit);
            record(orbit, finding);
            if (finding.new_region) return;
        }
    }

    /// Runs rounds until these orbits have had the work of `limit`, or all but `spared` are
    /// decided. Leaves the undecided ones in `left`.
    void settle(std::vector<Orbit*>& left, std::uint64_t limit, std::size_t spared = 0) {
        const auto undecided_still = [&] {
            return static_cast<std::size_t>(
                std::ranges::count_if(left, [&](Orbit* orbit) { return is_pending(*orbit); }));
        };
        std::vector<Orbit*> going = left;
        const auto drop_finished = [&] {
            std::erase_if(
                going, [&](Orbit* orbit) { return !is_pending(*orbit) || orbit->work >= limit; });
        };
        for (drop_finished(); !going.empty() && undecided_still() > spared; drop_finished()) {
            const auto by_work = [](const Orbit* a, const Orbit* b) { return a->work < b->work; };
            const std::uint64_t least =
                (*std::min_element(going.begin(), going.end(), by_work))->work;
            const std::size_t before = going.size();
            const bool fresh = std::any_of(going.begin(), going.end(),
                                           [&](Orbit* orbit) { return is_fresh(*orbit); });
            system_.advance(going, events(fresh), system_.limits.tolerance,
                            std::min(std::max(least, system_.limits.first_round), limit - least));
            for (Orbit* orbit : going) resolve(*orbit);
            std::erase_if(going, [&](Orbit* orbit) { return !is_pending(*orbit); });
            // The last of a round that captured most orbits are likely to follow by themselves.
            if (2 * going.size() > before || least >= 2 * system_.limits.first_round)
                examine(going, least);
            system_.end_round();
            if (starts_.interim != nullptr)
                starts_.interim->decided = launched_ - all_pending().size();
        }
        std::erase_if(left, [&](Orbit* orbit) { return !is_pending(*orbit); });
    }

    void examine(const std::vector<Orbit*>& going, std::uint64_t work) {
        const auto families = search_.aperiodic.gather_tori(going);
        for (std::size_t k = 0; k < going.size(); ++k) {
            Orbit& orbit = *going[k];
            record(orbit, {.attractor = families[k]});
            if (is_pending(orbit)) record(orbit, search_.steady.examine(orbit.y));
            if (is_pending(orbit)) record(orbit, search_.test_escape(orbit, start_of_));
        }
        // Costly searches wait until these have had longer than the first starts needed.
        if (going.empty() || work < (going.front()->is_audited ? 4 : 1) * usual_work_) return;
        // The probes start elsewhere each round, so that every orbit gets its turn.
        std::size_t allowance =
            1 + going.size() / system_.limits.search_cost /
                    (work < early_work ? early_orbits_per_probe : orbits_per_probe);
        for (std::size_t k = 0; k < going.size() && allowance > 0; ++k) {
            Orbit& orbit = *going[turn_++ % going.size()];
            if (!is_pending(orbit)) continue;
            const Finding finding = explore(orbit);
            record(orbit, finding);
            resolve(orbit);
            if (!finding.any()) --allowance;
            if (finding.attractor) allowance = std::min(allowance + 1, going.size());
        }
    }

    /// Whether half of the first few orbits are decided within their whole budget.
    bool pilot_is_decided(const std::vector<Orbit*>& left) {
        std::vector<Orbit*> ahead(left.begin(), left.begin() + pilot_size);
        settle(ahead, system_.numerics.max_steps, pilot_size / 2);
        return ahead.size() <= pilot_size / 2;
    }

    CensusResult result() {
        Portrait portrait;
        portrait.attractors = catalogue_.attractors;
        State y;
        for (std::size_t k = 0; k < records_.size(); ++k) {
            if (records_[k].fate == undecided) {
                ++portrait.reasons.at(static_cast<std::size_t>(records_[k].reason));
                portrait.fates.push_back(undecided);
                continue;
            }
            const std::size_t fate =
                catalogue_.representative(static_cast<std::size_t>(records_[k].fate));
            portrait.fates.push_back(static_cast<std::int32_t>(fate));
            Attractor& attractor = portrait.attractors[fate];
            if (attractor.count++ > 0) continue;
            attractor.first_start = starts_.numbers[k];
            starts_.draw(attractor.first_start, y);
            attractor.start = system_.means(y);
            note_magnitudes(attractor.min);
            note_magnitudes(attractor.max);
            // Of neutral tori only a section is seen.
            if (attractor.motion == Motion::neutral) note_magnitudes(attractor.start);
        }
        portrait.coarse_grid = system_.is_too_coarse;
        portrait.arrange();
        return {std::move(portrait), std::move(magnitudes_)};
    }

    DynamicalSystem& system_;
    const StartList& starts_;
    std::vector<Orbit>& orbits_;
    Catalogue catalogue_;
    AttractorSearch search_;
    const std::function<State(const Orbit&)> start_of_ = [this](const Orbit& orbit) {
        State start;
        starts_.draw(starts_.numbers[orbit.id], start);
        return start;
    };
    std::vector<Record> records_;
    std::vector<Mask> zeroed_;  ///< by start: the populations that are 0 for a reason
    std::vector<double> magnitudes_;
    std::vector<std::size_t> again_;         ///< the starts that are to be followed again
    std::map<std::size_t, int> followings_;  ///< and how often each has been
    std::size_t launched_ = 0;
    std::size_t turn_ = 0;
    std::uint64_t usual_work_ = 0;
    int repeats_ = 0;
};

}  // namespace

CensusResult take_census(DynamicalSystem& system, const StartList& starts,
                         std::vector<Orbit>& orbits) {
    return Census(system, starts, orbits).take();
}

}  // namespace omegamap
