// Riders are followed in rounds of doubling length, and leave when they fall into a trap. Between
// rounds a few of those left are examined for attractors that have no trap yet.
#include "outcome/ode/census.hpp"

#include <algorithm>
#include <utility>

#include "outcome/ode/heteroclinic_search.hpp"
#include "outcome/ode/ray.hpp"
#include "outcome/ode/recurrent_search.hpp"
#include "outcome/ode/steady_search.hpp"

namespace omegamap {
namespace {

/// Starts followed at a time: enough to keep the lanes full, few enough to stay in the cache.
constexpr std::size_t batch_size = 4096;
/// Most starts are caught within this many steps.
constexpr std::uint64_t first_round = 384;
/// Steps of a recorded window: two turns of a plain cycle at first, and a few megabytes at most.
constexpr std::size_t shortest_window = 96;
constexpr std::size_t longest_window = 8192;
/// The first start goes ahead alone for up to this much work, so that the rest find traps waiting.
constexpr std::uint64_t scouting_work = 100'000;
/// A round examines one rider in vain for every so many that are left, which keeps that well below
/// the cost of the round. Probes are rarer while riders may just be on their way to a known trap.
constexpr std::size_t riders_per_probe = 64;
constexpr std::size_t early_riders_per_probe = 512;
constexpr std::uint64_t early_work = 10'000;
/// Past this share of the budget only a vanguard goes on. If most of it stays undecided, so do
/// the rest: one hopeless point must not take a thousand budgets.
constexpr std::uint64_t crowd_share = 32;
constexpr std::size_t vanguard = 16;
/// Chaos must outlast the budget of one start, and this much work for every start.
constexpr std::uint64_t exposure_per_start = 2000;

/// A rider is examined on sinking through this logarithm. A few stiff steps later rounding would
/// have erased the proportions between its populations.
constexpr double examined_depth = -1e5;

constexpr std::int32_t pending = -2;
constexpr std::int32_t undecided = -1;

class Census {
public:
    Census(Scene& scene, const StartBox& box, const Starts& starts, std::vector<Rider>& riders)
        : scene_(scene),
          box_(box),
          starts_(starts),
          riders_(riders),
          catalogue_(scene),
          railway_(scene, catalogue_, riders),
          steady_(scene, catalogue_, railway_),
          recurrent_(scene, catalogue_, railway_,
                     std::max(scene.numerics.max_steps, exposure_per_start * starts.count)),
          fates_(starts.count, pending),
          reasons_(starts.count),
          sank_(starts.count) {}

    Portrait take() {
        const std::uint64_t budget = scene_.numerics.max_steps;
        for (bool first = true; next_batch(); first = false) {
            if (first) scout(riders_.front());
            auto left = all_pending();
            settle(left, left.size() > vanguard ? budget / crowd_share : budget);
            if (left.size() <= vanguard || vanguard_arrives(left)) settle(left, budget);
            for (Rider* rider : left) record(*rider, {.reason = Reason::budget});
        }
        return portrait();
    }

private:
    /// Makes riders of the starts that are to be followed again, and then of new ones.
    bool next_batch() {
        riders_.resize(std::min(batch_size, again_.size() + starts_.count - launched_));
        for (Rider& rider : riders_) {
            const std::size_t id = again_.empty() ? launched_++ : again_.back();
            if (!again_.empty()) again_.pop_back();
            State y = std::move(rider.y);
            box_.draw(starts_.seed, starts_.point, starts_.first + id, y);
            rider = {.y = std::move(y), .id = id};
            fates_[id] = pending;
        }
        return !riders_.empty();
    }

    bool is_pending(const Rider& rider) const { return fates_[rider.id] == pending; }

    std::vector<Rider*> all_pending() {
        std::vector<Rider*> left;
        for (Rider& rider : riders_) {
            if (is_pending(rider)) left.push_back(&rider);
        }
        return left;
    }

    void record(Rider& rider, const Finding& finding) {
        if (!is_pending(rider)) return;
        if (finding.attractor) fates_[rider.id] = static_cast<std::int32_t>(*finding.attractor);
        if (finding.reason) {
            fates_[rider.id] = undecided;
            reasons_[rider.id] = *finding.reason;
        }
    }

    /// Deals with whatever halted a rider: it is decided, or set going again.
    void resolve(Rider& rider) {
        if (rider.halt == Halt::none || !is_pending(rider)) return;
        if (rider.halt == Halt::region || rider.halt == Halt::section) {
            if (catalogue_.by_rail(rider)) railed_.push_back(rider.id);
            return record(rider, {.attractor = catalogue_.destination(rider)});
        }
        const Mask zero = rider.halt == Halt::collapsed ? hitting_zero(scene_, rider) : 0;
        if (escapes(scene_, rider))
            return record(rider, {.attractor = catalogue_.merge(infinity())});
        if (rider.halt == Halt::collapsed && zero == 0) {
            const State rates = scene_.field().rates(rider.y, rider.t);
            const bool defined =
                std::all_of(rates.begin(), rates.end(), [](double f) { return std::isfinite(f); });
            return record(rider, {.reason = defined ? Reason::solver : Reason::undefined});
        }
        if (rider.halt == Halt::escaped) {
            sank_[rider.id] = true;
            record(rider, steady_.examine(rider.y));
        }
        for (const std::size_t i : members(zero)) rider.y[i] = absent;
        if (zero != 0) rider.h = 0;
        rider.halt = Halt::none;
    }

    Watch watch(bool with_floor) const {
        Watch all = catalogue_.watch();
        if (with_floor) all.floor = examined_depth;
        return all;
    }

    Attractor infinity() const {
        Attractor attractor;
        attractor.outcome = Outcome::unbounded;
        attractor.min.assign(scene_.size, Attractor::none);
        attractor.log10_min = attractor.max = attractor.mean = attractor.min;
        return attractor;
    }

    /// Looks for the attractor that a rider is heading for, moving it along on the way.
    Finding explore(Rider& rider) {
        if (const Finding found = steady_.probe(rider.y); found.any()) return found;
        const std::size_t steps = std::clamp<std::size_t>(rider.work / explicit_step_work,
                                                          shortest_window, longest_window);
        window_.record(scene_, rider, watch(!sank_[rider.id]), steps);
        if (rider.halt != Halt::none) return {};
        if (const Finding found = steady_.probe(rider.y); found.any()) return found;
        if (auto cycle = heteroclinic_.probe(scene_, window_))
            return {.attractor = catalogue_.merge(std::move(*cycle))};
        const auto seen = window_.recurrence(scene_, steady_.centre());
        return seen ? recurrent_.probe(*seen, steady_.centre(), rider.work) : Finding{};
    }

    void scout(Rider& rider) {
        const std::uint64_t limit = std::min(scouting_work, scene_.numerics.max_steps / 2);
        while (is_pending(rider) && rider.work < limit) {
            Finding finding = explore(rider);
            if (!finding.any() && rider.halt == Halt::none) finding = steady_.examine(rider.y);
            record(rider, finding);
            resolve(rider);
            if (finding.new_trap) return;
        }
    }

    /// Runs rounds until these riders have had the work of `limit`, or all but `spared` are
    /// decided. Leaves the undecided ones in `left`.
    void settle(std::vector<Rider*>& left, std::uint64_t limit, std::size_t spared = 0) {
        const auto undecided_still = [&] {
            return static_cast<std::size_t>(
                std::ranges::count_if(left, [&](Rider* rider) { return is_pending(*rider); }));
        };
        std::vector<Rider*> going = left;
        const auto weed = [&] {
            std::erase_if(
                going, [&](Rider* rider) { return !is_pending(*rider) || rider->work >= limit; });
        };
        for (weed(); !going.empty() && undecided_still() > spared; weed()) {
            const auto by_work = [](const Rider* a, const Rider* b) { return a->work < b->work; };
            const std::uint64_t least =
                (*std::min_element(going.begin(), going.end(), by_work))->work;
            const std::size_t before = going.size();
            const bool fresh = std::any_of(going.begin(), going.end(),
                                           [&](Rider* rider) { return !sank_[rider->id]; });
            scene_.herd.run(going, watch(fresh), scene_.numerics.tolerance,
                            std::min(std::max(least, first_round), limit - least));
            for (Rider* rider : going) resolve(*rider);
            std::erase_if(going, [&](Rider* rider) { return !is_pending(*rider); });
            // Stragglers of a round that caught most riders are likely to follow by themselves.
            if (2 * going.size() > before || least >= 2 * first_round) examine(going, least);
            if (railway_.tighten()) again_ = std::exchange(railed_, {});
        }
        std::erase_if(left, [&](Rider* rider) { return !is_pending(*rider); });
    }

    void examine(const std::vector<Rider*>& going, std::uint64_t work) {
        const auto families = recurrent_.gather_tori(going);
        for (std::size_t k = 0; k < going.size(); ++k) {
            record(*going[k], {.attractor = families[k]});
            if (is_pending(*going[k])) record(*going[k], steady_.examine(going[k]->y));
        }
        // The probes start elsewhere each round, so that every rider gets its turn.
        std::size_t allowance =
            1 + going.size() / (work < early_work ? early_riders_per_probe : riders_per_probe);
        for (std::size_t k = 0; k < going.size() && allowance > 0; ++k) {
            Rider& rider = *going[turn_++ % going.size()];
            if (!is_pending(rider)) continue;
            const Finding finding = explore(rider);
            record(rider, finding);
            resolve(rider);
            if (!finding.any()) --allowance;
            if (finding.attractor) allowance = std::min(allowance + 1, going.size());
        }
    }

    /// Whether half of the first few riders are decided within their whole budget.
    bool vanguard_arrives(const std::vector<Rider*>& left) {
        std::vector<Rider*> ahead(left.begin(), left.begin() + vanguard);
        settle(ahead, scene_.numerics.max_steps, vanguard / 2);
        return ahead.size() <= vanguard / 2;
    }

    Portrait portrait() {
        Portrait result;
        std::vector<Attractor> found = catalogue_.attractors();
        State y;
        for (std::size_t k = 0; k < fates_.size(); ++k) {
            if (fates_[k] == undecided) {
                ++result.reasons.at(static_cast<std::size_t>(reasons_[k]));
                continue;
            }
            Attractor& attractor = found[static_cast<std::size_t>(fates_[k])];
            if (attractor.count++ > 0) continue;
            attractor.first_start = starts_.first + k;
            box_.draw(starts_.seed, starts_.point, attractor.first_start, y);
            attractor.start = scene_.plain(y);
        }
        result.fates = std::move(fates_);
        result.attractors = std::move(found);
        result.steps = scene_.meter.work();
        result.arrange();
        return result;
    }

    Scene& scene_;
    const StartBox& box_;
    Starts starts_;
    std::vector<Rider>& riders_;
    Catalogue catalogue_;
    Railway railway_;
    SteadySearch steady_;
    RecurrentSearch recurrent_;
    HeteroclinicSearch heteroclinic_;
    Window window_;
    std::vector<std::int32_t> fates_;
    std::vector<Reason> reasons_;
    std::vector<bool> sank_;           ///< per start: it has been examined at depth
    std::vector<std::size_t> railed_;  ///< the starts that rails have caught
    std::vector<std::size_t> again_;   ///< those of them whose rails were replaced
    std::size_t launched_ = 0;
    std::size_t turn_ = 0;
};

}  // namespace

Portrait take_census(Scene& scene, const StartBox& box, const Starts& starts,
                     std::vector<Rider>& riders) {
    return Census(scene, box, starts, riders).take();
}

}  // namespace omegamap
