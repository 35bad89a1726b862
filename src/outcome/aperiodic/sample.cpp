#include "outcome/aperiodic/sample.hpp"

#include <algorithm>

namespace omegamap {
namespace {

/// Points held out to measure the gaps; twice their 98th percentile leaves out about 1 in 500.
constexpr std::size_t held_out = 200;
constexpr double gap_quantile = 0.98;
/// On a curve the gaps are tiny, and an orbit need not come closer than this share of its size.
constexpr double least_width = 1e-3;

/// Adds a state's scaled profiles, or a function of them and their place.
void add_profiles(const DynamicalSystem& system, const State& y, Mask alive, State& sum,
                  const auto& function) {
    if (system.cells() == 0) return;
    sum.resize(system.state_size());
    for (const std::size_t k : system.components(alive)) {
        if (k >= system.size) sum[k] += function(system.scaled(y, k), k);
    }
}

constexpr auto itself = [](double value, std::size_t) { return value; };

}  // namespace

AttractorSample::AttractorSample(const DynamicalSystem& system, const ReturnMap& map,
                                 const Face& face, const std::vector<State>& points)
    : map_{map.section, 1, map.work}, face_(face) {
    // The last points are held out together, since neighbours in time may be neighbours in space.
    const std::size_t tested = std::min(held_out, points.size() / 4);
    const std::size_t usable = points.size() - tested;
    points_.assign(
        points.begin() + static_cast<std::ptrdiff_t>(usable - std::min(usable, sample_points)),
        points.begin() + static_cast<std::ptrdiff_t>(usable));
    low_.resize(system.size);
    high_.resize(system.size);
    double size = 0;
    for (const std::size_t i : members(face.alive)) {
        const auto [low, high] =
            std::minmax_element(points_.begin(), points_.end(),
                                [&](const State& a, const State& b) { return a[i] < b[i]; });
        const double range = ((*high)[i] - (*low)[i]) / system.scale(i);
        const double margin = (range + system.resolved(same_state)) * system.scale(i);
        low_[i] = (*low)[i] - margin;
        high_[i] = (*high)[i] + margin;
        if (range < size) continue;
        size = range;
        key_ = i;
    }
    std::sort(points_.begin(), points_.end(),
              [&](const State& a, const State& b) { return a[key_] < b[key_]; });
    std::vector<double> gaps{0};
    for (std::size_t k = usable; k < points.size(); ++k)
        gaps.push_back(nearest(system, points[k], 0, size));
    std::sort(gaps.begin(), gaps.end());
    const auto rank = static_cast<std::size_t>(gap_quantile * static_cast<double>(gaps.size()));
    width_ = std::max(2 * gaps[rank], least_width * size);
    if (system.cells() == 0) return;
    const auto count = static_cast<double>(points_.size());
    for (const State& y : points_)
        add_profiles(system, y, face.alive, mean_,
                     [&](double x, std::size_t) { return x / count; });
    for (const State& y : points_) {
        add_profiles(system, y, face.alive, slack_,
                     [&](double x, std::size_t k) { return std::pow(x - mean_[k], 2) / count; });
    }
    // A standard deviation, which is over five standard errors of the mean of a stay.
    for (double& slack : slack_) slack = std::sqrt(slack) + system.resolved(same_state);
}

bool AttractorSample::has_mean_profiles(const State& sum, std::size_t count) const {
    for (std::size_t k = 0; k < sum.size(); ++k) {
        if (!(std::abs(sum[k] / static_cast<double>(count) - mean_[k]) < slack_[k])) return false;
    }
    return true;
}

bool AttractorSample::captures(DynamicalSystem& system, const Visit& visit) const {
    Orbit& orbit = visit.orbit;
    if (orbit.streak != 0 && orbit.mark != visit.region) return false;
    if (orbit.streak == 0) orbit.sum.clear();
    orbit.mark = visit.region;
    orbit.streak = contains(system, visit.y) ? orbit.streak + 1 : 0;
    add_profiles(system, visit.y, face_.alive, orbit.sum, itself);
    if (orbit.streak < (system.numerics.shortcuts ? sample_stay : 8 * sample_stay)) return false;
    return has_mean_profiles(orbit.sum, std::exchange(orbit.streak, 0));
}

double AttractorSample::nearest(const DynamicalSystem& system, const State& y, double enough,
                                double limit) const {
    const auto middle = std::partition_point(points_.begin(), points_.end(),
                                             [&](const State& p) { return p[key_] < y[key_]; });
    const auto search = [&](auto point, auto end) {
        for (; point != end && limit > enough; ++point) {
            if (std::abs((*point)[key_] - y[key_]) > limit * system.scale(key_)) break;
            limit = std::min(limit, system.distance(*point, y, face_.alive, limit));
        }
    };
    search(middle, points_.end());
    search(std::make_reverse_iterator(middle), points_.rend());
    return limit;
}

bool AttractorSample::contains(const DynamicalSystem& system, const State& y) const {
    for (std::size_t i = 0; i < system.size; ++i) {
        if (has(face_.alive, i) && !(y[i] > low_[i] && y[i] < high_[i])) return false;
        if (has(face_.alive, i)) continue;
        if (y[i] > (has(face_.gone, i) ? absent_below : system.top(i) - negligible_depth))
            return false;
    }
    return nearest(system, y, width_, 1.01 * width_) <= width_;
}

double AttractorSample::overlap(const DynamicalSystem& system,
                                const std::vector<State>& points) const {
    State sum;
    for (const State& y : points) add_profiles(system, y, face_.alive, sum, itself);
    if (!has_mean_profiles(sum, points.size())) return 0;
    const auto inside = std::count_if(points.begin(), points.end(),
                                      [&](const State& y) { return contains(system, y); });
    return static_cast<double>(inside) / static_cast<double>(points.size());
}

}  // namespace omegamap
