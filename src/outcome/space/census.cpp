#include "outcome/space/census.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "outcome/space/catalogue.hpp"
#include "outcome/space/cloud.hpp"

namespace omegamap {
namespace {

/// Starts held at a time, after a first eight that find most of the attractors.
constexpr std::size_t riders_at_once = 128;
/// The first ride is about as long as a rough start takes to become smooth.
constexpr std::uint64_t first_ride = 96;

/// The first of the equal rides that make up so many steps. None is longer than the watch of a
/// cloud, so that their extremes compare.
std::uint64_t ride_length(std::uint64_t steps) { return steps / (1 + (steps - 1) / cloud_steps); }

/// What is kept of a rider. A limit's standing is final only when all have ended.
struct SpaceEnding {
    SpaceRider::Status status;
    std::size_t mark;
    Reason reason;
};

class SpaceCensus {
public:
    SpaceCensus(SpaceScene& scene, GridCheck& check, std::uint64_t budget)
        : scene_(scene), catalogue_(scene, check, budget / 2), budget_(budget) {}

    Portrait run(const Starts& starts, const std::function<Profiles(std::size_t)>& draw) {
        std::vector<SpaceEnding> endings;
        for (std::size_t done = 0; done < starts.count;) {
            const std::size_t wanted = done == 0 ? lane_group : riders_at_once;
            std::vector<SpaceRider> riders(std::min(wanted, starts.count - done));
            std::vector<SpaceRider*> moving;
            for (SpaceRider& rider : riders) {
                rider.now.state = draw(starts.first + done++);
                moving.push_back(&rider);
            }
            follow(moving);
            for (const SpaceRider& rider : riders) {
                endings.push_back({rider.status, rider.mark, rider.reason});
                portrait_.coarse_grid = portrait_.coarse_grid || is_too_coarse(rider);
            }
        }
        for (std::size_t k = 0; k < endings.size(); ++k) record(endings[k], starts.first + k, draw);
        portrait_.steps = scene_.meter.work();
        portrait_.arrange();
        return std::move(portrait_);
    }

private:
    /// Searches for new limits whenever the steps have grown by half.
    void follow(std::vector<SpaceRider*> moving) {
        std::uint64_t next_search = std::max(first_ride, usual_steps_);
        for (std::uint64_t spent = 0, round = 0; spent < budget_ && !moving.empty();) {
            const std::uint64_t length = ride_length(std::min(next_search, budget_) - spent);
            ride(scene_, catalogue_.limits(), moving, length);
            spent += length;
            for (SpaceRider* rider : moving) catalogue_.judge_ride(*rider);
            drop_decided(moving);
            if (spent < next_search) continue;
            next_search += spent / 2;
            if (!moving.empty() && spent < budget_) search(moving, round++);
            drop_decided(moving);
        }
    }

    void drop_decided(std::vector<SpaceRider*>& moving) {
        std::erase_if(moving, [&](const SpaceRider* rider) {
            if (rider->status == SpaceRider::Status::moving) return false;
            catalogue_.note_end(*rider);
            // Later starts ride without a search for as long as the first to arrive needed,
            // but for a probation.
            if (usual_steps_ == 0) usual_steps_ = rider->cloud ? long_ride : rider->steps;
            return true;
        });
    }

    /// Examines the rider that moves least and then the others in turn, until two in a row bring
    /// nothing.
    void search(const std::vector<SpaceRider*>& moving, std::uint64_t round) {
        const auto motion = [](const SpaceRider* rider) {
            double sum = 0;
            for (const BulkHistory& history : rider->history) sum += history.high - history.low;
            return sum;
        };
        SpaceRider* const calmest = std::ranges::min(moving, {}, motion);
        int failures = catalogue_.examine(*calmest) ? 0 : 1;
        for (std::size_t k = 0; k < moving.size() && failures < 2; ++k) {
            SpaceRider* const rider = moving[(round + k) % moving.size()];
            if (rider != calmest) failures = catalogue_.examine(*rider) ? 0 : failures + 1;
        }
    }

    Attractor infinity(std::size_t variable) const {
        Attractor attractor;
        attractor.outcome = Outcome::unbounded;
        attractor.survivors = scene_.all_variables();
        attractor.min.assign(scene_.size(), Attractor::none);
        attractor.log10_min = attractor.max = attractor.mean = attractor.min;
        if (scene_.reaction.is_population(variable)) {
            attractor.max[variable] = std::numeric_limits<double>::infinity();
        }
        return attractor;
    }

    bool is_too_coarse(const SpaceRider& rider) {
        if (rider.status == SpaceRider::Status::arrived)
            return catalogue_.limits()[rider.mark].coarse;
        return rider.status == SpaceRider::Status::moving &&
               refinement_needed(scene_, rider.now.state.values().data(), rider.now.t) > 1;
    }

    void record(const SpaceEnding& ending, std::size_t number,
                const std::function<Profiles(std::size_t)>& draw) {
        const bool escaped = ending.status == SpaceRider::Status::escaped;
        const SpaceLimit* const limit = ending.status == SpaceRider::Status::arrived
                                            ? &catalogue_.limits()[ending.mark]
                                            : nullptr;
        if (!escaped && (limit == nullptr || limit->standing() != Standing::attracts)) {
            const Reason reason = limit != nullptr && limit->standing() == Standing::marginal
                                      ? Reason::degenerate
                                      : ending.reason;
            ++portrait_.reasons.at(static_cast<std::size_t>(reason));
            portrait_.fates.push_back(-1);
            return;
        }
        const std::size_t key = escaped ? std::numeric_limits<std::size_t>::max() : ending.mark;
        const auto [place, is_new] = places_.try_emplace(key, portrait_.attractors.size());
        if (is_new) {
            Attractor& attractor = portrait_.attractors.emplace_back(
                limit != nullptr ? limit->attractor : infinity(ending.mark));
            attractor.first_start = number;
            const Profiles start = draw(number);
            for (std::size_t i = 0; i < scene_.size(); ++i) {
                attractor.start.push_back(std::exp(start.levels[i]) * start.mean_shape(i));
            }
        }
        ++portrait_.attractors[place->second].count;
        portrait_.fates.push_back(static_cast<std::int32_t>(place->second));
    }

    SpaceScene& scene_;
    SpaceCatalogue catalogue_;
    std::uint64_t budget_;
    std::uint64_t usual_steps_ = 0;
    std::map<std::size_t, std::size_t> places_;  ///< of limits among the portrait's attractors
    Portrait portrait_;
};

}  // namespace

Portrait take_space_census(SpaceScene& scene, GridCheck& check, const Starts& starts,
                           const std::function<Profiles(std::size_t)>& draw, std::uint64_t steps) {
    return SpaceCensus(scene, check, steps).run(starts, draw);
}

}  // namespace omegamap
