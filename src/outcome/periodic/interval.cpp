// With u the distance from the fixed point, the gain g(u) = 1 - R(u) / u is sampled outward. The
// interval goes on from one sample to the next if R maps the outer one to within the inner one,
// which by monotonicity leaves no room for a cycle between them, or if g is so smooth there that it
// cannot reach 0. The return time must be smooth too: it diverges wherever orbits part at a saddle.
#include "outcome/periodic/interval.hpp"

#include <algorithm>
#include <utility>

namespace omegamap {
namespace {

constexpr int samples_per_side = 16;
constexpr double sample_ratio = 1.3;
/// Samples go on inward by this ratio, as far as a return moves them by so many tolerances.
constexpr double inner_sample_ratio = 0.55;
constexpr double innermost_displacement = 1e3;
/// Rounds in which a doubtful link is cut into `refined_links` links.
constexpr int refinement_rounds = 3;
constexpr int refined_links = 4;
/// How far g may stray from the line through the two samples before, relative to g.
constexpr double gain_roughness = 0.4;
constexpr double time_ratio = 1.25;
/// Beyond the arrivals seen, for those that were not; off the plane twice, as samples settle
/// inward.
constexpr double overshoot = 1.5;
/// Toward an unstable centre g falls to 0; the interval stops this close to it.
constexpr double centre_gap = 0.02;
/// Off the plane, the width of the interval relative to u, and the share of its length given up so
/// that a state within that width is not thrown past the end.
constexpr double interval_width = 0.02;
constexpr double end_margin = 0.1;
/// Across the interval the fixed point is displaced by so many distances, each this share of the
/// one before.
constexpr int widths_tried = 10;
constexpr double width_ratio = 0.6;
/// Lanes take about a fifth of the work of a lone return.
constexpr double interval_patience = 1.5;

}  // namespace

struct IntervalSample {
    double seed = 0;  ///< the distance along the slow direction that it came from
    State y = {};
    std::optional<Event> mapped = {};
    double u = 0;
    double gain = 0;
};

class IntervalSide {
public:
    IntervalSide(DynamicalSystem& system, const FixedPoint& fixed, std::size_t along, double sign)
        : system_(system), fixed_(fixed), along_(along), sign_(sign) {
        samples_.push_back(
            {0, fixed.point, Event{fixed.point, fixed.period}, 0, 1 - fixed.multiplier});
    }

    /// Spaced geometrically from the fixed point, and from a centre at `length` if `closed`.
    void plan(double length, bool closed, int density, double innermost) {
        const int count = samples_per_side * density;
        for (int k = 0; k < count; ++k) {
            const double share = static_cast<double>(k) / count;
            const double logit = -std::log(centre_gap) * (1 - 2 * share);
            wanted_.push_back(length * (closed
                                            ? 1 / (1 + std::exp(-logit))
                                            : std::pow(sample_ratio, -samples_per_side * share)));
        }
        while (inner_sample_ratio * wanted_.back() > innermost) {
            wanted_.push_back(inner_sample_ratio * wanted_.back());
        }
    }

    std::vector<double> take_wanted() { return std::exchange(wanted_, {}); }
    double sign() const { return sign_; }

    void add(double seed, State y, std::optional<Event> mapped) {
        IntervalSample sample{seed, std::move(y), std::move(mapped)};
        sample.u = distance(sample.y);
        if (sample.mapped) sample.gain = 1 - distance(sample.mapped->y) / sample.u;
        const auto place = std::find_if(samples_.begin(), samples_.end(),
                                        [&](const IntervalSample& s) { return s.seed > seed; });
        samples_.insert(place, std::move(sample));
    }

    /// Counts the samples that are linked to the fixed point, and asks for more where links are
    /// doubtful.
    void review(double tolerance) {
        linked_ = 0;
        for (std::size_t k = 1; k < samples_.size(); ++k) {
            const IntervalSample& outer = samples_[k];
            const bool inward =
                outer.mapped && outer.gain * outer.u > resolved_tolerances * tolerance;
            if (inward && link(k)) {
                if (linked_ == k - 1) linked_ = k;
                continue;
            }
            for (int j = 1; j < refined_links; ++j) {
                wanted_.push_back(samples_[k - 1].seed +
                                  (outer.seed - samples_[k - 1].seed) * j / refined_links);
            }
            if (!inward) break;
        }
    }

    void append_nodes(std::vector<State>& nodes) const {
        for (std::size_t k = 1; k <= linked_; ++k) nodes.push_back(samples_[k].y);
    }

    /// The length over which the interval holds. Off the plane, images must land on the curve.
    double length(const ReturnInterval& interval) const {
        if (interval.across_ == 0) return samples_[linked_].u;
        std::size_t k = 0;
        for (; k < linked_; ++k) {
            const auto& mapped = samples_[k + 1].mapped;
            if (!mapped || !(interval.offset(system_, mapped->y) < 0.5)) break;
        }
        return (1 - end_margin) * samples_[k].u;
    }

private:
    double distance(const State& y) const {
        return sign_ * (y[along_] - fixed_.point[along_]) / system_.scale(along_);
    }

    bool link(std::size_t k) const {
        const IntervalSample &inner = samples_[k - 1], &outer = samples_[k];
        if (!inner.mapped || !outer.mapped) return false;
        const double slower = outer.mapped->t / inner.mapped->t;
        if (!(outer.u > inner.u && outer.gain < 1.05 && slower < time_ratio &&
              slower > 1 / time_ratio))
            return false;
        if ((1 - outer.gain) * outer.u <= inner.u) return true;
        double expected = inner.gain;
        if (k > 1) {
            const IntervalSample& before = samples_[k - 2];
            expected += (inner.gain - before.gain) * (outer.u - inner.u) / (inner.u - before.u);
        }
        return std::abs(outer.gain - expected) <= gain_roughness * std::min(inner.gain, outer.gain);
    }

    DynamicalSystem& system_;
    const FixedPoint& fixed_;
    std::size_t along_;
    double sign_;
    std::vector<IntervalSample> samples_;
    std::vector<double> wanted_;
    std::size_t linked_ = 0;
};

namespace {

/// Maps the samples that the sides want. False if they want none.
bool sample_sides(DynamicalSystem& system, const FixedPoint& fixed, const Vector& direction,
                  std::vector<IntervalSide>& sides, double tolerance) {
    const Mask free = system.free_variables(fixed.map, system.face_of(fixed.point));
    std::vector<std::pair<IntervalSide*, double>> seeds;
    std::vector<State> states;
    for (IntervalSide& side : sides) {
        for (const double seed : side.take_wanted()) {
            seeds.emplace_back(&side, seed);
            states.push_back(system.displaced(fixed.point, free, side.sign() * seed * direction));
        }
    }
    if (states.empty()) return false;
    auto mapped = images(system, fixed.map, states, tolerance, interval_patience);
    if (system.dimension(free) > 1) {
        // The first return only settles the samples on the surface.
        const auto settled = mapped;
        for (std::size_t k = 0; k < states.size(); ++k) {
            if (const auto& event = settled[k]) states[k] = event->y;
        }
        mapped = images(system, fixed.map, states, tolerance, interval_patience);
        for (std::size_t k = 0; k < states.size(); ++k) {
            if (!settled[k]) mapped[k].reset();
        }
    }
    for (std::size_t k = 0; k < states.size(); ++k) {
        seeds[k].first->add(seeds[k].second, std::move(states[k]), std::move(mapped[k]));
    }
    for (IntervalSide& side : sides) side.review(tolerance);
    return true;
}

}  // namespace

std::optional<ReturnInterval> ReturnInterval::build(DynamicalSystem& system,
                                                    const FixedPoint& fixed,
                                                    const std::vector<State>& arrivals,
                                                    const State* centre, int density) {
    const Mask free = system.free_variables(fixed.map, system.face_of(fixed.point));
    Eigen::Index leading = 0;
    fixed.direction.cwiseAbs().maxCoeff(&leading);
    ReturnInterval interval;
    interval.along_ = members(free)[static_cast<std::size_t>(leading)];
    interval.across_ = free & ~bit(interval.along_);
    interval.origin_ = interval.from_ = interval.to_ = fixed.point[interval.along_];
    const double unit = system.scale(interval.along_);

    // Off the plane the first return takes a sample inward.
    const double innermost =
        innermost_displacement * system.limits.tolerance /
        ((1 - fixed.multiplier) * (interval.across_ == 0 ? 1 : fixed.multiplier));
    std::vector<IntervalSide> sides;
    for (const double sign : {-1.0, 1.0}) {
        const auto beyond = [&](const State& y) {
            return sign * (y[interval.along_] - interval.origin_) / unit;
        };
        double length = 0;
        for (const State& y : arrivals)
            length = std::max(
                length, (interval.across_ == 0 ? overshoot : overshoot * overshoot) * beyond(y));
        const bool closed = centre != nullptr && beyond(*centre) > 0;
        // Next to a cycle there is always a little, so that it can be reached from that side.
        if (centre != &fixed.point)
            length = closed ? beyond(*centre) : std::max(length, centre_gap);
        if (length == 0) continue;
        sides.emplace_back(system, fixed, interval.along_, sign);
        sides.back().plan(length, closed, density, innermost);
    }
    const double tolerance = system.limits.tolerance * (fixed.multiplier > 0.99 ? 0.03 : 1);
    const Vector direction = fixed.direction / fixed.direction[leading];
    for (int round = 0;
         round <= refinement_rounds && sample_sides(system, fixed, direction, sides, tolerance);)
        ++round;

    interval.nodes_ = {fixed.point};
    for (const IntervalSide& side : sides) side.append_nodes(interval.nodes_);
    std::sort(interval.nodes_.begin(), interval.nodes_.end(), [&](const State& a, const State& b) {
        return a[interval.along_] < b[interval.along_];
    });
    if (interval.nodes_.size() < 2) return {};
    interval.limit_width(system, fixed);
    for (const IntervalSide& side : sides) {
        (side.sign() < 0 ? interval.from_ : interval.to_) +=
            side.sign() * unit * side.length(interval);
    }
    return interval;
}

/// The width grows with the length, which says nothing of how far the surface attracts.
void ReturnInterval::limit_width(DynamicalSystem& system, const FixedPoint& fixed) {
    const double length =
        std::max(origin_ - nodes_.front()[along_], nodes_.back()[along_] - origin_);
    std::vector<State> states;
    std::vector<double> widths;
    for (const std::size_t i : members(across_)) {
        for (int k = 0; k < 2 * widths_tried; ++k) {
            const int rung = k / 2;
            widths.push_back(interval_width * length / system.scale(along_) *
                             std::pow(width_ratio, rung));
            states.push_back(fixed.point);
            states.back()[i] += (k % 2 == 0 ? 1 : -1) * widths.back() * system.scale(i);
        }
    }
    if (states.empty()) return;
    const auto mapped =
        images(system, fixed.map, states, system.limits.tolerance, 2 * interval_patience);
    for (std::size_t k = 0; k < states.size(); ++k) {
        const auto& event = mapped[k];
        if (!event || !(gap_and_width(system, event->y).first < widths[k] / 2))
            widest_ = std::min(widest_, width_ratio * width_ratio * widths[k]);
    }
}

double ReturnInterval::offset(const DynamicalSystem& system, const State& y) const {
    const auto [gap, width] = gap_and_width(system, y);
    return gap / width;
}

std::pair<double, double> ReturnInterval::gap_and_width(const DynamicalSystem& system,
                                                        const State& y) const {
    const auto next =
        std::partition_point(nodes_.begin() + 1, nodes_.end() - 1,
                             [&](const State& node) { return node[along_] < y[along_]; });
    const State &a = *(next - 1), &b = *next;
    const double share = (y[along_] - a[along_]) / (b[along_] - a[along_]);
    double largest = 0;
    for (std::size_t i = 0; i < system.size; ++i) {
        if (has(across_, i))
            largest =
                std::max(largest, std::abs(y[i] - a[i] - share * (b[i] - a[i])) / system.scale(i));
    }
    const double outer = std::max(std::abs(a[along_] - origin_), std::abs(b[along_] - origin_));
    return {largest, std::min(widest_, interval_width * outer / system.scale(along_))};
}

bool ReturnInterval::carries(const DynamicalSystem& system, const State& y, double error) const {
    const double margin = error * system.scale(along_);
    if (!(y[along_] > from_ + margin && y[along_] < to_ - margin)) return false;
    return across_ == 0 || offset(system, y) < 1;
}

bool ReturnInterval::captures(DynamicalSystem& system, const Visit& visit) const {
    const bool is_on =
        carries(system, visit.y, visit.error) ||
        (carries(system, visit.y, -visit.error) && visit.step.y0.size() == system.size &&
         carries(system, system.crossing(visit.step, visit.section).y, 0));
    if (is_on) visit.orbit.place = visit.y[along_] - origin_;
    return is_on;
}

}  // namespace omegamap
