// The loop over batches of starts: which are followed how far, and which again.
#include "outcome/census/census.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "outcome/census/audit.hpp"
#include "outcome/census/rough_approach.hpp"

namespace omegamap {
namespace {

/// Starts followed at a time: enough to keep the lanes full, few enough to stay in the cache.
constexpr std::size_t batch_size = 4096;
/// And no more than fill this many numbers.
constexpr std::size_t batch_room = 1 << 22;
/// Past this share of the budget only a pilot sample goes on at first: one hopeless point must not
/// take a thousand budgets.
constexpr std::uint64_t pilot_share = 32;
constexpr std::size_t pilot_size = 16;
/// After this many times that a new fold has voided the decided starts, they are undecided.
constexpr int most_repeats = 6;
/// So is a start that has been followed again this often, for any reason.
constexpr int most_followings = 24;

class Census {
public:
    Census(DynamicalSystem& system, const StartList& starts, std::vector<Orbit>& orbits)
        : system_(system),
          starts_(starts),
          orbits_(orbits),
          catalogue_(system),
          records_(system, catalogue_, starts),
          rounds_(system, catalogue_, records_, starts),
          approach_(system, catalogue_, records_, rounds_) {}

    CensusResult take() {
        try {
            follow_all();
        } catch (const Interrupted&) {
            if (starts_.interim != nullptr) starts_.interim->portrait = records_.result().portrait;
            throw;
        }
        return records_.result();
    }

private:
    void follow_all() {
        system_.is_too_coarse = false;
        system_.open(catalogue_, orbits_);
        const auto start_of = [&](const Orbit& orbit) { return records_.start_of(orbit); };
        for (bool first = true; next_batch(); first = false) {
            const std::size_t folds = catalogue_.folds;
            Orbits all;
            for (Orbit& orbit : orbits_) all.push_back(&orbit);
            if (first) rounds_.lead(all);
            approach_.settle(all, system_.numerics.max_steps / pilot_share,
                             [&](Orbits chosen) { follow_to_end(std::move(chosen)); });
            for (const auto& [attractor, arrivals] : arrivals_by(&StartRecord::fate))
                system_.check_paths(arrivals, start_of);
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
            records_.launch(orbit, id);
        }
        return !orbits_.empty();
    }

    void follow_to_end(Orbits left) {
        const std::uint64_t budget = system_.numerics.max_steps;
        std::erase_if(left, [&](Orbit* orbit) { return !records_.is_pending(*orbit); });
        rounds_.settle(left, left.size() > pilot_size ? budget / pilot_share : budget);
        if (left.size() > pilot_size) {
            const Orbits pilot(left.begin(), left.begin() + pilot_size);
            Orbits ahead = pilot;
            rounds_.settle(ahead, budget, pilot_size / 2);
            if (ahead.size() > pilot_size / 2) return follow_minority(left, pilot);
        }
        rounds_.settle(left, budget);
        for (Orbit* orbit : left) records_.enter(*orbit, {.cause = rounds_.diagnose(*orbit)});
    }

    /// Most of the pilot sample is hopeless, but that must not hide where the others go. Each gets
    /// a search of its own, and twice the work in which a start was last decided.
    void follow_minority(Orbits& left, const Orbits& pilot) {
        std::uint64_t needed = system_.numerics.max_steps / pilot_share;
        std::array<std::size_t, cause_count> votes{};
        Orbits hopeless;
        for (Orbit* orbit : pilot) {
            if (records_[orbit->id].fate >= 0) needed = std::max(needed, orbit->work);
            if (!records_.is_pending(*orbit)) continue;
            const Cause cause = rounds_.diagnose(*hopeless.emplace_back(orbit));
            ++votes.at(static_cast<std::size_t>(cause));
            records_.enter(*orbit, {.cause = cause});
        }
        rounds_.explore_all(left, hopeless);
        std::erase_if(left, [&](Orbit* orbit) { return !records_.is_pending(*orbit); });
        // The search has used as much again.
        needed = std::max(needed, 2 * (system_.numerics.max_steps / pilot_share));
        for (std::size_t before = 0; left.size() != before; needed *= 2) {
            before = left.size();
            rounds_.settle(left, std::min(2 * needed, system_.numerics.max_steps));
        }
        const auto commonest = static_cast<Cause>(std::ranges::max_element(votes) - votes.begin());
        for (Orbit* orbit : left) records_.enter(*orbit, {.cause = commonest});
    }

    /// Voids the fates that rest on a discarded region or, after a new fold, all.
    void reopen(bool all) {
        const bool is_last = all && ++repeats_ > most_repeats;
        for (std::size_t id = launched_; id-- > 0;) {
            const StartRecord& entry = records_[id];
            // One that was at a fold before its regions were made may yet be shown to stop there.
            const bool is_open = entry.fate >= 0 || (entry.fate == StartRecord::undecided &&
                                                     entry.cause == Cause::fold);
            if (!is_open || !(all || records_.is_unfounded(id))) continue;
            if (is_last || ++followings_[id] > most_followings) {
                records_[id] = {.fate = StartRecord::undecided, .cause = Cause::step_errors};
            } else {
                records_[id] = {};
                again_.push_back(id);
            }
        }
    }

    /// The decided orbits of this batch, grouped by their fate or their region.
    std::map<std::size_t, std::vector<Arrival>> arrivals_by(std::int32_t StartRecord::*key) {
        std::map<std::size_t, std::vector<Arrival>> groups;
        for (Orbit& orbit : orbits_) {
            const StartRecord& entry = records_[orbit.id];
            if (entry.fate < 0 || entry.*key < 0) continue;
            groups[static_cast<std::size_t>(entry.*key)].push_back(
                {&orbit, static_cast<std::size_t>(entry.fate), records_.chance(orbit)});
        }
        return groups;
    }

    void audit() {
        catalogue_.discard_shared_regions();
        const std::size_t known = catalogue_.attractors.size();
        for (const auto& [region, arrivals] : arrivals_by(&StartRecord::region)) {
            if (catalogue_.region(region).is_discarded) continue;
            const auto chosen = chosen_for_audit(arrivals);
            const bool holds = is_aperiodic(catalogue_.attractors[arrivals.front().attractor])
                                   ? stay_aperiodic(system_, catalogue_, region, chosen)
                                   : reach_core(system_, rounds_, records_, region, chosen);
            if (!holds) catalogue_.discard(region);
        }
        if (catalogue_.attractors.size() > known) catalogue_.discard_shared_regions();
    }

    DynamicalSystem& system_;
    const StartList& starts_;
    std::vector<Orbit>& orbits_;
    Catalogue catalogue_;
    StartRecords records_;
    Rounds rounds_;
    RoughApproach approach_;
    std::vector<std::size_t> again_;         ///< the starts that are to be followed again
    std::map<std::size_t, int> followings_;  ///< and how often each has been
    std::size_t launched_ = 0;
    int repeats_ = 0;
};

}  // namespace

std::vector<Total> totals_of(const DynamicalSystem& system, const StartList& starts) {
    std::vector<Total> totals;
    for (const auto& row : system.totals.rowwise())
        totals.push_back({{row.begin(), row.end()}, infinite, -infinite});
    State y;
    for (std::size_t k = 0; k < starts.numbers.size() && !totals.empty(); ++k) {
        starts.draw(starts.numbers[k], y);
        const std::vector<double> x = system.means(y);
        for (Total& total : totals) {
            const double value = std::inner_product(x.begin(), x.end(), total.weights.begin(), 0.0);
            total.least = std::min(total.least, value);
            total.most = std::max(total.most, value);
        }
    }
    return totals;
}

CensusResult take_census(DynamicalSystem& system, const StartList& starts,
                         std::vector<Orbit>& orbits) {
    return Census(system, starts, orbits).take();
}

}  // namespace omegamap
