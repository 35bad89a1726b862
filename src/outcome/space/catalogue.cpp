#include "outcome/space/catalogue.hpp"

#include <algorithm>
#include <cmath>

#include "outcome/space/cloud.hpp"
#include "outcome/space/cycle.hpp"
#include "outcome/space/neighbourhood.hpp"
#include "outcome/space/steady.hpp"

namespace omegamap {
namespace {

/// Newton's method finds a steady state to better than this, even beside a fold.
constexpr double same_steady_gap = 1e-4;
/// A steady state with a rate above this share of its pace repels on any grid worth using.
constexpr double clearly_repelling = 0.02;
/// A swing that changes by less than this factor in a ride may be that of a cycle.
constexpr double steady_swing = 1.5;
/// A known cycle is not searched for again until riders have had this many times the steps.
constexpr std::uint64_t cycle_patience = 4;
/// Searches for cycles pause while those that failed have had this share of a point's work.
constexpr double most_waste = 0.6;
/// A bulk that moves by fewer tolerances than this is at rest.
constexpr double resting_range = 10;
/// A ride that lasts less than this share of the time so far has stalled.
constexpr double stalled_share = 1e-6;
/// A rider is in a cloud if its mean and its extremes fit to this share of the cloud's range. Those
/// of chaos are samples, whereas a few turns show those of a torus.
constexpr double chaos_fit = 0.3, torus_fit = 0.1;

bool is_at_rest(const SpaceScene& scene, const SpaceRider& rider) {
    return std::ranges::all_of(rider.history, [&](const BulkHistory& history) {
        return history.high - history.low <= resting_range * scene.tolerance;
    });
}

/// Whether two chaotic sets may be one, whose rare extremes came in only one of the watches.
bool may_be_same_chaos(const SpaceLimit& a, const SpaceLimit& b) {
    if (a.attractor.motion != Motion::chaotic || b.attractor.motion != Motion::chaotic)
        return false;
    for (std::size_t i = 0; i < a.bulk.size(); ++i) {
        const double range = std::max(a.high[i] - a.low[i], b.high[i] - b.low[i]);
        if (holds(a.present, i) &&
            std::abs(a.bulk[i] - b.bulk[i]) > chaos_fit * range + same_steady_gap)
            return false;
    }
    return a.present == b.present;
}

}  // namespace

/// True if it may hold starts.
bool SpaceCatalogue::add(SpaceLimit limit, std::uint64_t steps) {
    const bool steady = limit.kind == SpaceLimit::Kind::steady;
    if (limit.standing() != Standing::repels ||
        (steady && limit.attractor.exponent < clearly_repelling * limit.pace)) {
        check_.apply(limit, steps);
    }
    // Starts that come near are given up, and need not wait for a decay that may never come.
    if (limit.standing() == Standing::marginal && !limit.inner.is_negative()) {
        limit.radius = widest_radius;
        limit.inner.error = std::max(limit.inner.error, widest_radius * limit.pace);
    }
    if (limit.standing() == Standing::attracts) {
        has_attractor_ = true;
        fit_neighbourhood(scene_, limit);
    }
    limits_.push_back(std::move(limit));
    return limits_.back().standing() != Standing::repels;
}

bool SpaceCatalogue::seek_steady(const SpaceRider& rider) {
    auto found = steady_near(scene_, rider.now.state);
    if (!found) return false;
    for (const SpaceLimit& known : limits_) {
        if (known.kind != SpaceLimit::Kind::steady || known.present != found->present) continue;
        if (scene_.gap(known.anchor, found->anchor, known.present) < same_steady_gap) return false;
    }
    assess_steady(scene_, *found);
    return add(std::move(*found), 0);
}

bool SpaceCatalogue::seek_cycle(SpaceRider& rider, std::uint64_t present) {
    Section section;
    double widest = 0;
    for (std::size_t i = 0; i < scene_.size(); ++i) {
        const BulkHistory& history = rider.history[i];
        const double swing = std::min(history.swing(), history.high - history.low);
        if (!holds(present, i) || swing <= widest) continue;
        widest = swing;
        section = {i, (history.crest + history.trough) / 2};
    }
    if (scene_.forcing.period == 0 && widest < resting_range * scene_.tolerance) return false;
    auto found = cycle_near(scene_, rider.now, present, section, rider.steps);
    if (!found || found->standing() == Standing::repels) return false;
    const std::uint64_t steps = 10 * rider.steps;
    const bool neutral = found->attractor.motion == Motion::neutral;
    std::size_t k = 0;
    for (; k < limits_.size(); ++k) {
        const SpaceLimit& known = limits_[k];
        // Beside an attracting steady state, orbits that seem closed are weakly damped.
        if (neutral && known.kind == SpaceLimit::Kind::steady && known.present == present &&
            known.standing() == Standing::attracts) {
            return false;
        }
        if (known.kind == SpaceLimit::Kind::cycle && same_cycle(scene_, known, *found, steps))
            break;
    }
    if (!neutral) {
        if (next_cycle_ == 0) first_cycle_at_ = rider.steps;
        expected_swing_ = rider.swing();
        next_cycle_ = cycle_patience * rider.steps;
    }
    const bool is_new = k == limits_.size() && add(std::move(*found), steps);
    if (neutral) rider.arrive(k);
    return is_new || neutral;
}

bool SpaceCatalogue::seek_cloud(SpaceRider& rider, std::uint64_t present) {
    if (present == 0 || rider.steps < std::max(long_ride, next_cloud_) || is_at_rest(scene_, rider))
        return false;
    const auto holds_rider = [&](const SpaceLimit& known) { return is_in_cloud(rider, known); };
    if (std::ranges::any_of(limits_, holds_rider)) return false;
    next_cloud_ = 2 * rider.steps;
    auto found = cloud_from(scene_, rider.now, present);
    if (!found || found->standing() == Standing::repels || !is_in_cloud(rider, *found))
        return false;
    const auto is_same = [&](const SpaceLimit& known) { return may_be_same_chaos(known, *found); };
    if (std::ranges::any_of(limits_, is_same)) return false;
    next_cloud_ = 0;
    return add(std::move(*found), 0);
}

/// All but the factored populations that are scarce and falling.
std::uint64_t SpaceCatalogue::lasting(const SpaceRider& rider) const {
    std::uint64_t present = scene_.all_variables() & ~scene_.missing;
    for (std::size_t i = 0; i < scene_.size(); ++i) {
        const BulkHistory& history = rider.history[i];
        if (scene_.reaction.is_factored(i) && history.high < scarce_bulk(scene_, i) &&
            history.last < history.first) {
            present &= ~(std::uint64_t{1} << i);
        }
    }
    return present;
}

/// Of those that seem to be dying, any one may only be rare, or all of them.
bool SpaceCatalogue::seek_cycles(SpaceRider& rider) {
    const std::uint64_t all = scene_.all_variables() & ~scene_.missing, present = lasting(rider);
    if (seek_cycle(rider, present)) return true;
    for (std::size_t i = 0; i < scene_.size(); ++i) {
        const std::uint64_t more = present | std::uint64_t{1} << i;
        if (holds(all & ~present, i) && more != all && seek_cycle(rider, more)) return true;
    }
    return present != all && seek_cycle(rider, all);
}

bool SpaceCatalogue::examine(SpaceRider& rider) {
    if (scene_.forcing.period == 0 && seek_steady(rider)) return true;
    const auto has_swing = [&](double swing) {
        return rider.swing() < steady_swing * swing && swing < steady_swing * rider.swing();
    };
    if (rider.steps == first_cycle_at_) return false;
    if (rider.steps < next_cycle_ && has_swing(expected_swing_)) return false;
    // While its swing still changes fast, it is most likely on the way to what is known.
    if (has_attractor_ && scene_.forcing.period == 0 && rider.steps < long_ride &&
        !has_swing(rider.earlier_swing)) {
        return false;
    }
    const std::uint64_t before = scene_.meter.work();
    if (static_cast<double>(wasted_) <= most_waste * static_cast<double>(before)) {
        if (seek_cycles(rider)) return true;
        wasted_ += scene_.meter.work() - before;
    }
    return seek_cloud(rider, lasting(rider));
}

bool SpaceCatalogue::is_in_cloud(const SpaceRider& rider, const SpaceLimit& cloud) const {
    if (cloud.kind != SpaceLimit::Kind::cloud) return false;
    const double fit = cloud.attractor.motion == Motion::chaotic ? chaos_fit : torus_fit;
    for (std::size_t i = 0; i < scene_.size(); ++i) {
        const BulkHistory& history = rider.history[i];
        if (!holds(cloud.present, i)) {
            if (holds(lasting(rider), i) ||
                history.high > std::log(cloud.ceiling * scene_.units[i]))
                return false;
            continue;
        }
        const double misfit = std::max(
            {std::abs(history.integral / rider.ride_time - cloud.bulk[i]),
             std::abs(history.low - cloud.low[i]), std::abs(history.high - cloud.high[i])});
        const double range = cloud.high[i] - cloud.low[i];
        if (!(misfit < fit * range + resting_range * scene_.tolerance)) return false;
    }
    return true;
}

/// The chaos was a transient. The starts that it holds will be undecided, and others ride on.
void SpaceCatalogue::condemn(std::size_t k) {
    limits_[k].inner = {std::numeric_limits<double>::infinity(), 0};
}

/// A cycle in a window of the chaos has much the same statistics, so each rider's own orbit is
/// tested as it enters and again before it is decided.
void SpaceCatalogue::judge_in_chaos(SpaceRider& rider, std::size_t k) {
    const bool entered = rider.cloud == k;
    const bool is_due =
        proven_.contains(k) || (entered && rider.steps >= rider.cloud_since + probation_);
    if (rider.is_regular || (entered && !is_due)) return;
    rider.is_regular = !is_sensitive(scene_, rider.now, limits_[k].present);
    if (rider.is_regular) {
        if (entered) condemn(k);
    } else if (is_due) {
        proven_.insert(k);
        rider.arrive(k);
    } else if (!rider.cloud) {
        rider.cloud = k;
        rider.cloud_since = rider.steps;
    }
}

void SpaceCatalogue::judge_ride(SpaceRider& rider) {
    if (rider.status != SpaceRider::Status::moving || rider.steps < long_ride) return;
    for (std::size_t k = 0; k < limits_.size(); ++k) {
        if (limits_[k].standing() == Standing::repels || !is_in_cloud(rider, limits_[k])) continue;
        if (limits_[k].attractor.motion == Motion::chaotic) return judge_in_chaos(rider, k);
        return rider.arrive(k);
    }
    if (!is_at_rest(scene_, rider) || std::ranges::any_of(rider.visits, &SpaceVisit::inside))
        return;
    // A population that is pushed below 0 somewhere makes the steps vanish.
    const bool stalled = rider.ride_time < stalled_share * rider.clock;
    rider.give_up(stalled ? Reason::solver : Reason::degenerate);
}

void SpaceCatalogue::note_end(const SpaceRider& rider) {
    if (!rider.cloud) return;
    if (rider.status != SpaceRider::Status::arrived || rider.mark != *rider.cloud)
        condemn(*rider.cloud);
}

}  // namespace omegamap
