#include "outcome/aperiodic/tests.hpp"

#include <algorithm>
#include <utility>

#include "outcome/aperiodic/chaotic_family.hpp"
#include "outcome/aperiodic/ensemble.hpp"

namespace omegamap {
namespace {

/// One vector of lanes, until chaos shows.
constexpr std::size_t few_orbits = 8;
/// Seeds are moved by this much, so that orbits from one record part in chaos.
constexpr double seed_jitter = 1e-6;
/// E-folds, over all orbits, that give the exponent to a few per cent.
constexpr double measured_growth = 600;
/// It is measured on so many orbits, after these crossings have aligned their tangents.
constexpr std::size_t measured_orbits = 16, aligning_crossings = 8;
/// A population's mean must fall by this many e-folds in a segment to be tried as dying.
constexpr double least_fall = 0.02;

using Segments = std::vector<Segment>;

Estimate over_orbits(std::size_t count, const auto& value) {
    double sum = 0, squares = 0;
    for (std::size_t k = 0; k < count; ++k) sum += value(k);
    const auto n = static_cast<double>(count);
    for (std::size_t k = 0; k < count; ++k) squares += std::pow(value(k) - sum / n, 2);
    return {sum / n, std::sqrt(squares / (n * (n - 1)))};
}

bool all_complete(const Segments& segments) {
    return std::all_of(segments.begin(), segments.end(),
                       [](const Segment& s) { return s.complete; });
}

/// Under weak damping an orbit is long like one without any, on its way to an attractor.
bool has_contracted(double divergence, double time) {
    constexpr double least_e_folds = 4;
    return std::abs(divergence) * time > least_e_folds;
}

/// Averages have settled if they change by less than this share of the spread.
double settled(const DynamicalSystem& system) {
    return std::max(settled_change, return_tolerances * system.limits.tolerance);
}

std::vector<Event> seeds_from(const DynamicalSystem& system, const std::vector<State>& record,
                              Mask alive, std::size_t count, double size) {
    std::vector<Event> seeds;
    for (std::size_t k = 0; k < count; ++k) {
        seeds.push_back(
            {system.perturbed(record[record.size() - 1 - k % (record.size() / 2)], alive, size, k),
             0});
    }
    return seeds;
}

/// What a kicked orbit shows in two segments about the torus of `reference`.
enum class Response { unclear, returns, stays_apart };

Response response(const DynamicalSystem& system, const Segment& reference, const Segment& early,
                  const Segment& late, const Components& alive) {
    if (!early.complete || !late.complete) return Response::unclear;
    const double noise = settled(system) * reference.largest_spread(alive);
    const double apart = separation(late, reference, alive);
    if (apart < 3 * noise || apart < separation(early, reference, alive) / 2)
        return Response::returns;
    // Its own averages may not have settled as well, but they must not be on their way back.
    return separation(early, late, alive) < 0.01 * apart ? Response::stays_apart
                                                         : Response::unclear;
}

class Tester {
public:
    Tester(DynamicalSystem& system, const Events& regions, const Recurrence& seen)
        : system_(system),
          regions_(regions),
          ensemble_(system, regions, seen.map,
                    seeds_from(system, seen.crossings, seen.face.alive, few_orbits, seed_jitter)) {
        found_.map = seen.map;
        found_.face = system.face_of(seen.crossings.back());
    }

    AperiodicTest run(std::uint64_t effort, std::uint64_t exposure, bool levels_differ) {
        // Averages on a torus need a digit more than the orbits' fates do.
        const double tolerance = system_.limits.tolerance / 10;
        double change = infinite;
        int setbacks = 0;
        for (; ensemble_.work() < few_orbits * effort && setbacks < 3; length_ += length_ / 2) {
            if (!next_segment(tolerance) || repeats() || keeps_growing()) break;
            if (earlier_.empty() || !populations_steady(least_fall)) continue;
            if (chaotic(earlier_) && chaotic(segments_)) {
                const double divergence = mean_divergence(system_, segments_[0].crossings.back());
                found_.is_conservative = divergence == 0;
                if (!levels_differ && divergence != 0) return prove_chaos(exposure, divergence);
                if (!found_.is_conservative && !has_contracted(divergence, segments_[0].time))
                    break;
                found_.result = AperiodicTest::Result::chaotic_family;
                found_.map.crossings = length_;
                found_.points = {segments_[0].crossings.back()};
                break;
            }
            const double previous = std::exchange(change, regular_change());
            if (change < settled(system_)) return judge_torus(tolerance);
            // On a torus the change falls quickly; on a slow spiral it grows with the segment.
            setbacks = change > previous && segments_.front().growth < 1 ? setbacks + 1 : 0;
        }
        return found_;
    }

private:
    Mask alive() const { return found_.face.alive; }
    Components components() const { return system_.components(alive()); }

    bool next_segment(double tolerance, bool with_tangents = true) {
        length_ = std::min(length_, longest_segment(system_, ensemble_.size()));
        earlier_ = std::exchange(segments_, ensemble_.run(length_, tolerance, with_tangents));
        if (all_complete(segments_)) return !invaded_;
        if (!earlier_.empty() && chaotic(earlier_)) {
            found_.result = AperiodicTest::Result::transient;
            if (found_.points.empty()) keep_points(earlier_);
        }
        return false;
    }

    void keep_points(const Segments& segments) {
        auto& points = found_.points;
        for (const Segment& segment : segments)
            points.insert(points.end(), segment.crossings.begin(), segment.crossings.end());
        const auto most =
            std::clamp(8 * segment_room / system_.state_size(), torus_points, sample_points);
        if (points.size() > most)
            points.erase(points.begin(), points.end() - static_cast<std::ptrdiff_t>(most));
    }

    /// Whether the orbits are far beyond the start box, and have risen in each of several segments.
    bool keeps_growing() {
        constexpr int steady_rises = 3;
        constexpr double far_height = 1.5;
        double height = -infinite;
        for (const std::size_t variable : members(alive())) {
            const auto i = static_cast<Eigen::Index>(variable);
            const double mean = segments_.front().mean[i];
            height =
                std::max(height, system_.is_population(variable)
                                     ? mean - system_.top(variable)
                                     : std::log(std::hypot(mean, segments_.front().spread[i])));
        }
        rises_ = height > std::max(far_height, height_ + least_fall) ? rises_ + 1 : 0;
        height_ = height;
        return rises_ > steady_rises;
    }

    static bool chaotic(const Segments& segments) {
        return over_orbits(segments.size(), [&](std::size_t k) {
                   return segments[k].growth;
               }).value > chaotic_growth;
    }

    /// The crossings after which an orbit closes.
    std::optional<std::size_t> period_of(const Segment& segment) const {
        const double closeness =
            std::max(repeating * std::max(segment.largest_spread(components()), 1e-2),
                     return_tolerances * system_.limits.tolerance);
        const auto count = repeats_after(system_, segment.crossings, alive(), closeness);
        // A torus comes close once; a cycle does so again and again.
        if (!count || 4 * *count > length_ ||
            system_.distance(segment.crossings.back(), segment.crossings[length_ - 1 - 3 * *count],
                             alive()) > closeness) {
            return {};
        }
        return count;
    }

    bool repeats() {
        for (const Segment& segment : segments_) {
            const auto count = segment.growth > 1 ? std::nullopt : period_of(segment);
            if (!count) continue;
            found_.result = AperiodicTest::Result::repeats;
            found_.map = {found_.map.section, *count, found_.map.work * *count};
            found_.points = {segment.crossings.back()};
            return true;
        }
        return false;
    }

    /// Sinks the populations that keep falling, to see whether they still do when rare. True if
    /// the survivors have no trend and the sunk all fall.
    bool populations_steady(double least) {
        Mask falling = 0, rising = 0;
        found_.margins.clear();
        for (const std::size_t variable : members(alive() | system_.dying(found_.face))) {
            const auto i = static_cast<Eigen::Index>(variable);
            const auto [trend, error] = over_orbits(segments_.size(), [&](std::size_t k) {
                return segments_[k].mean[i] - earlier_[k].mean[i];
            });
            const auto level = [&](std::size_t k) { return segments_[k].mean[i]; };
            if (system_.is_population(variable)) {
                found_.margins.push_back(
                    has(alive(), variable) ? std::exp(over_orbits(segments_.size(), level).value)
                                           : 2 * trend /
                                                 static_cast<double>(segments_[0].crossings.size() +
                                                                     earlier_[0].crossings.size()));
            }
            if (std::abs(trend) > std::max(significant * error, least))
                (trend < 0 ? falling : rising) |= bit(variable);
        }
        const Mask dying = system_.dying(found_.face);
        invaded_ = (rising & dying) != 0;
        const Mask sinking = falling & fell_ & alive() & system_.populations();
        fell_ = falling;
        if (sinking != 0 && sinking != alive()) {
            ensemble_.sink(sinking);
            found_.face.alive &= ~sinking;
            found_.points.clear();
            segments_.clear();
            return false;
        }
        return falling == dying && rising == 0;
    }

    double regular_change() const {
        double largest = 0;
        for (std::size_t k = 0; k < segments_.size(); ++k) {
            largest = std::max(largest, separation(segments_[k], earlier_[k], components()));
            if (std::abs(segments_[k].growth) > chaotic_growth) return infinite;
        }
        return largest / segments_.front().largest_spread(components());
    }

    AperiodicTest judge_torus(double tolerance) {
        const Segment& reference = segments_.front();
        Ensemble kicks(system_, regions_, found_.map,
                       seeds_from(system_, reference.crossings, alive(), few_orbits,
                                  family_reach * reference.largest_spread(components())));
        const Segments early = kicks.run(length_, tolerance), late = kicks.run(length_, tolerance);
        std::size_t returning = 0, apart = 0;
        for (std::size_t k = 0; k < few_orbits; ++k) {
            const Response seen = response(system_, reference, early[k], late[k], components());
            returning += seen == Response::returns ? 1 : 0;
            apart += seen == Response::stays_apart ? 1 : 0;
        }
        if (2 * std::max(returning, apart) <= few_orbits) return found_;
        const double divergence =
            returning > apart ? 0 : mean_divergence(system_, reference.crossings.back());
        if (divergence != 0 && !has_contracted(divergence, reference.time)) return found_;
        found_.result = AperiodicTest::Result::attractor;
        found_.motion = returning > apart ? Motion::quasi_periodic : Motion::neutral;
        found_.map.crossings = length_;
        if (!sample_torus(late, tolerance)) found_.result = AperiodicTest::Result::unsettled;
        return found_;
    }

    /// Near a resonance an orbit's crossings come in clusters, which show nothing of the gaps
    /// between them. The orbits of one record share theirs, but a kick shifts them.
    bool sample_torus(Segments kicked, double tolerance) {
        const Segment reference = segments_.front();
        std::erase_if(kicked, [&](const Segment& segment) {
            return !segment.complete ||
                   separation(segment, reference, components()) >
                       10 * settled(system_) * reference.largest_spread(components());
        });
        // The last of them only measure the gaps: see AttractorSample.
        for (std::size_t k = kicked.size() / 2; k < kicked.size(); ++k) {
            auto& crossings = kicked[k].crossings;
            crossings.erase(crossings.begin(), crossings.end() - first_segment);
        }
        const bool enough = (1 + kicked.size() / 2) * length_ >= torus_points;
        keep_points({enough ? reference : ensemble_.run(torus_points, tolerance).front()});
        keep_points(kicked);
        return found_.points.size() >= torus_points;
    }

    bool mixed() const {
        const Components live = components();
        return std::all_of(live.begin(), live.end(), [&](std::size_t variable) {
            const auto i = static_cast<Eigen::Index>(variable);
            const auto combined = [&](double sign) {
                return over_orbits(segments_.size(),
                                   [&](std::size_t k) {
                                       return segments_[k].mean[i] + sign * earlier_[k].mean[i];
                                   })
                    .error;
            };
            return combined(1) <=
                   mixing * combined(-1) +
                       settled(system_) * segments_.front().largest_spread(components());
        });
    }

    AperiodicTest prove_chaos(std::uint64_t exposure, double divergence) {
        ensemble_ = Ensemble(system_, regions_, found_.map,
                             seeds_from(system_, segments_.front().crossings, alive(),
                                        system_.limits.chaotic_orbits, seed_jitter));
        // Long enough for the jitter to grow to the size of the attractor.
        const double growth =
            over_orbits(segments_.size(), [&](std::size_t k) { return segments_[k].growth; }).value;
        length_ =
            std::max(first_segment,
                     static_cast<std::size_t>(static_cast<double>(length_) *
                                              std::min(-std::log(seed_jitter) / growth, 2.0)));
        const double tolerance = system_.limits.tolerance;
        if (!next_segment(tolerance, false)) return found_;
        double elapsed = 0;
        for (int segment = 1; ensemble_.work() < 4 * exposure || segment <= 4; ++segment) {
            // A longer segment would mostly overshoot the exposure.
            const bool nearly_there =
                2 * ensemble_.work() > exposure && ensemble_.work() < exposure;
            if (segment % 4 == 0 && !nearly_there) length_ *= 2;
            if (!next_segment(tolerance, false)) break;
            // Tangents tell a stable cycle from a saddle that an orbit is passing.
            const auto closes = [&](const Segment& each) { return period_of(each).has_value(); };
            if (std::ranges::any_of(segments_, closes) && (!next_segment(tolerance) || repeats()))
                break;
            elapsed += segments_.front().time;
            // The orbits are independent now, so any significant trend above the steps' error
            // counts.
            if (earlier_.empty() || !populations_steady(system_.resolved(least_motion))) continue;
            keep_points(segments_);
            if (ensemble_.work() < exposure || !mixed() || !has_contracted(divergence, elapsed))
                continue;
            const auto exponent = positive_exponent();
            if (!exponent) continue;
            found_.result = AperiodicTest::Result::attractor;
            found_.motion = Motion::chaotic;
            found_.exponent = *exponent;
            break;
        }
        return found_;
    }

    std::optional<double> positive_exponent() {
        constexpr int most_segments = 4;
        std::vector<Event> seeds;
        for (const Segment& each :
             std::span(segments_).first(std::min(measured_orbits, segments_.size())))
            seeds.push_back({each.crossings.back(), 0});
        Ensemble few(system_, regions_, found_.map, seeds);
        few.run(aligning_crossings, system_.limits.tolerance);
        double gained = 0, time = 0;
        for (int k = 0; k < most_segments && gained < measured_growth; ++k) {
            const Segments segments = few.run(length_, system_.limits.tolerance);
            if (!all_complete(segments) || !chaotic(segments)) return {};
            for (const Segment& each : segments) {
                gained += each.growth;
                time += each.time;
            }
        }
        return gained / time;
    }

    DynamicalSystem& system_;
    const Events& regions_;
    Ensemble ensemble_;
    AperiodicTest found_;
    Segments segments_, earlier_;
    std::size_t length_ = first_segment;
    Mask fell_ = 0;
    double height_ = -infinite;
    int rises_ = 0;
    bool invaded_ = false;
};

}  // namespace

AperiodicTest test_aperiodic(DynamicalSystem& system, const Events& regions, const Recurrence& seen,
                             std::uint64_t effort, std::uint64_t exposure, bool levels_differ) {
    return Tester(system, regions, seen).run(effort, exposure, levels_differ);
}

std::vector<std::vector<State>> on_neutral_tori(DynamicalSystem& system, const Events& regions,
                                                const ReturnMap& map, const Face& face,
                                                const std::vector<Event>& states,
                                                std::size_t crossings) {
    const double tolerance = system.limits.tolerance / 10;
    crossings = std::min(crossings, longest_segment(system, states.size()));
    const Components places = system.components(face.alive);
    Ensemble own(system, regions, map, states);
    const Segments first = own.run(crossings, tolerance), second = own.run(crossings, tolerance);
    std::vector<std::size_t> candidates;
    std::vector<Event> seeds;
    for (std::size_t k = 0; k < states.size(); ++k) {
        if (!second[k].complete || !first[k].complete || second[k].growth > chaotic_growth)
            continue;
        const double spread = second[k].largest_spread(places);
        if (!(separation(first[k], second[k], places) < 10 * settled(system) * spread)) continue;
        candidates.push_back(k);
        seeds.push_back({system.perturbed(second[k].crossings.back(), face.alive,
                                          family_reach * spread, k + crossings),
                         0});
    }
    Ensemble kicks(system, regions, map, seeds);
    const Segments early = kicks.run(crossings, tolerance), late = kicks.run(crossings, tolerance);
    std::vector<std::vector<State>> found(states.size());
    for (std::size_t c = 0; c < candidates.size(); ++c) {
        const Segment& reference = second[candidates[c]];
        if (response(system, reference, early[c], late[c], places) == Response::stays_apart)
            found[candidates[c]] = reference.crossings;
    }
    return found;
}

}  // namespace omegamap
