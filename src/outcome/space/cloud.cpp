#include "outcome/space/cloud.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "outcome/linear.hpp"
#include "outcome/space/convoy.hpp"
#include "outcome/space/cycle.hpp"
#include "outcome/starts.hpp"

namespace omegamap {
namespace {

/// The orbit is watched in parts, of which the first only lets it and its neighbours settle.
constexpr std::size_t cloud_parts = 5;
/// Steps between two rescalings of the neighbours, and between two samples of the trace.
constexpr std::uint64_t rescale_every = 24;
/// How far the neighbours are put: linear even after growing a thousandfold.
constexpr double neighbour_distance = 1e-7;
/// In logarithms. Chaos gains the first in every part. Without it, shear gains less than the
/// second in all parts together, and a direction that loses more than that is contracting.
constexpr double chaotic_gain = 2, neutral_gain = 4;
/// The two halves of the watch must agree to these shares of a bulk's range: its extremes under
/// chaos, and its smoothly weighted mean and deviation, which converge fast, on a torus.
constexpr double chaotic_agreement = 0.25, torus_agreement = 2e-4;
/// An orbit on a torus misses itself by more than this share of its largest deviation.
constexpr double torus_opening = 1e-3;
/// A bulk with less range than this many tolerances is at rest.
constexpr double least_cloud_range = 100;

struct BulkSummary {
    double low, high, mean, deviation;
};

/// Of steps `from` to `to`. The weight exp(-1 / (s (1 - s))) vanishes smoothly at both ends.
BulkSummary summarise(const std::vector<double>& times, const std::vector<double>& series,
                      std::size_t from, std::size_t to) {
    BulkSummary result{series[from], series[from], 0, 0};
    double total = 0, sum = 0, square = 0;
    for (std::size_t k = from + 1; k < to; ++k) {
        const double s = (times[k] - times[from]) / (times[to] - times[from]);
        const double weight = std::exp(-1 / (s * (1 - s))) * (times[k + 1] - times[k - 1]);
        const double value = series[k] - series[from];
        total += weight;
        sum += weight * value;
        square += weight * value * value;
        result.low = std::min(result.low, series[k]);
        result.high = std::max(result.high, series[k]);
    }
    result.mean = series[from] + sum / total;
    result.deviation = std::sqrt(std::max(0.0, square / total - std::pow(sum / total, 2)));
    return result;
}

class CloudWatch {
public:
    CloudWatch(SpaceScene& scene, const SpaceSample& start, std::uint64_t present)
        : scene_(scene),
          convoy_(scene, scene.fine_tolerance(), allowance_),
          now_(start),
          present_(present),
          bulks_(scene.size()) {
        scene.thin_out(now_.state, present);
        for (std::size_t k = 0; k < directions_.size(); ++k) {
            directions_[k].resize(std::popcount(present) * static_cast<long>(scene.grid.cells()));
            for (Eigen::Index i = 0; i < directions_[k].size(); ++i) {
                directions_[k][i] = uniforms(0, 0, k, i)[0] - 0.5;
            }
            directions_[k].normalize();
        }
    }

    std::optional<SpaceLimit> run() {
        for (std::size_t part = 0; part < cloud_parts; ++part) {
            for (std::uint64_t k = 0; k < cloud_steps / (cloud_parts - 1); k += rescale_every) {
                if (!stretch(part)) return {};
            }
        }
        const std::optional<Motion> motion = motion_seen();
        if (!motion || (motion == Motion::quasi_periodic && nearly_closes())) return {};
        SpaceLimit limit;
        limit.kind = SpaceLimit::Kind::cloud;
        limit.present = present_;
        limit.anchor = now_.state;
        describe(scene_, samples_, *motion, limit);
        const double duration = times_.back() - times_.front();
        limit.attractor.exponent = *motion == Motion::chaotic ? total_gain(0) / duration : 0;
        limit.invasions.assign(scene_.size(), {-std::numeric_limits<double>::infinity(), 0});
        for (std::size_t i = 0; i < scene_.size(); ++i) {
            const std::vector<double>& series = bulks_[i];
            const BulkSummary whole = summarise(times_, series, 0, series.size() - 1);
            limit.bulk[i] = whole.mean;
            limit.low.push_back(whole.low);
            limit.high.push_back(whole.high);
            if (holds(present_ | scene_.missing, i)) continue;
            // Twice the most by which the logarithm leaves its trend.
            Eigenvalue& rate =
                limit.invasions[i] = {(series.back() - series.front()) / duration, 0};
            for (std::size_t k = 0; k < series.size(); ++k) {
                const double trend = series.front() + rate.value * (times_[k] - times_.front());
                rate.error = std::max(rate.error, 4 * std::abs(series[k] - trend) / duration);
            }
        }
        return limit;
    }

private:
    /// Benettin's method: follows two neighbours for a while, then puts them near again.
    bool stretch(std::size_t part) {
        std::vector<Profiles> states{now_.state};
        for (const Vector& direction : directions_) {
            states.push_back(
                scene_.moved(now_.state, direction.data(), neighbour_distance, present_));
        }
        convoy_.load(states, now_.t);
        const SpaceStepper& stepper = scene_.stepper;
        for (std::uint64_t step = 0; step < rescale_every; ++step) {
            if (!convoy_.advance(std::numeric_limits<double>::infinity())) return false;
            if (part == 0) continue;
            times_.push_back(stepper.time(0));
            for (std::size_t i = 0; i < scene_.size(); ++i) bulks_[i].push_back(stepper.bulk(0, i));
        }
        now_ = {stepper.time(0), stepper.state(0)};
        if (part > 0) samples_.push_back(now_);
        for (std::size_t k = 0; k < directions_.size(); ++k) {
            const auto offset = scene_.offset(now_.state, stepper.state(k + 1), present_);
            Vector& direction = directions_[k];
            direction = Eigen::Map<const Vector>(offset.data(), direction.size());
            if (k > 0) direction -= directions_[0].dot(direction) * directions_[0];
            if (!std::isnormal(direction.norm())) return false;
            gains_[part][k] += std::log(direction.norm() / neighbour_distance);
            direction.normalize();
        }
        return true;
    }

    /// A cycle that repels or attracts very weakly passes every other test of a torus.
    bool nearly_closes() {
        SpaceSection section;
        double widest = 0;
        for (std::size_t i = 0; i < scene_.size(); ++i) {
            const BulkSummary whole = summarise(times_, bulks_[i], 0, times_.size() - 1);
            if (!holds(present_, i) || whole.deviation <= widest) continue;
            widest = whole.deviation;
            section = {i, whole.mean};
        }
        allowance_ = cloud_steps;
        SpaceSample at{scene_.period > 0 ? std::fmod(now_.t, scene_.period) : 0, now_.state};
        Profiles first;
        for (std::size_t k = 0; k <= most_space_crossings; ++k) {
            convoy_.load({at.state}, at.t);
            const auto arrival =
                convoy_.returns(section, 1, std::numeric_limits<double>::infinity());
            if (!arrival) return true;
            at = {0, arrival->front().state};
            if (k == 0) first = at.state;
            if (k > 0 && scene_.gap(first, at.state, present_) < torus_opening * widest)
                return true;
        }
        return false;
    }

    double total_gain(std::size_t direction) const {
        double sum = 0;
        for (std::size_t part = 1; part < cloud_parts; ++part) sum += gains_[part][direction];
        return sum;
    }

    std::optional<Motion> motion_seen() const {
        bool chaotic = true, moves = false;
        for (std::size_t part = 1; part < cloud_parts; ++part) {
            chaotic = chaotic && gains_[part][0] > chaotic_gain;
        }
        // Without forcing, the direction along the orbit is neutral on a cycle too.
        bool torus = std::abs(total_gain(0)) < neutral_gain &&
                     (scene_.period > 0 || std::abs(total_gain(1)) < neutral_gain);
        const std::size_t last = times_.size() - 1;
        for (std::size_t i = 0; i < scene_.size(); ++i) {
            if (!holds(present_, i)) continue;
            const BulkSummary a = summarise(times_, bulks_[i], 0, last / 2);
            const BulkSummary b = summarise(times_, bulks_[i], last / 2, last);
            const double range = std::min(a.high - a.low, b.high - b.low);
            const double noise = least_cloud_range * scene_.fine_tolerance();
            moves = moves || range > least_cloud_range * scene_.tolerance;
            chaotic = chaotic && std::max(std::abs(a.low - b.low), std::abs(a.high - b.high)) <
                                     chaotic_agreement * range + noise;
            torus = torus && std::abs(a.mean - b.mean) + std::abs(a.deviation - b.deviation) <
                                 torus_agreement * range + noise;
        }
        if (!moves || (!chaotic && !torus)) return {};
        return chaotic ? Motion::chaotic : Motion::quasi_periodic;
    }

    SpaceScene& scene_;
    std::uint64_t allowance_ = 3 * cloud_steps;  ///< with room for rejected steps
    Convoy convoy_;
    SpaceSample now_;
    std::uint64_t present_;
    std::array<Vector, 2> directions_;
    std::array<std::array<double, 2>, cloud_parts> gains_{};
    std::vector<double> times_;
    std::vector<std::vector<double>> bulks_;  ///< [variable][step]
    std::vector<SpaceSample> samples_;
};

}  // namespace

std::optional<SpaceLimit> cloud_from(SpaceScene& scene, const SpaceSample& start,
                                     std::uint64_t present) {
    return CloudWatch(scene, start, present).run();
}

}  // namespace omegamap
