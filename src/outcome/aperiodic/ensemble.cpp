#include "outcome/aperiodic/ensemble.hpp"

#include <algorithm>

namespace omegamap {
namespace {

/// Crossings may on average take this many times the work of those first seen.
constexpr std::uint64_t ensemble_patience = 6;

void take_averages(const DynamicalSystem& system, Segment& segment) {
    const auto n = static_cast<Eigen::Index>(system.state_size());
    const auto scaled = [&](const State& y) {
        return Vector::NullaryExpr(
            n, [&](Eigen::Index k) { return system.scaled(y, static_cast<std::size_t>(k)); });
    };
    const Vector origin = scaled(segment.crossings.front());  // subtracted against cancellation
    Vector first = Vector::Zero(n), second = Vector::Zero(n), offset(n);
    double total = 0;
    for (std::size_t k = 0; k < segment.crossings.size(); ++k) {
        const double s =
            (static_cast<double>(k) + 0.5) / static_cast<double>(segment.crossings.size());
        const double weight = std::exp(-1 / (s * (1 - s)));
        offset = scaled(segment.crossings[k]) - origin;
        total += weight;
        first += weight * offset;
        second += weight * offset.cwiseAbs2();
    }
    segment.mean = first / total;
    segment.spread = (second / total - segment.mean.cwiseAbs2()).cwiseMax(0).cwiseSqrt();
    segment.mean += origin;
}

}  // namespace

std::size_t longest_segment(const DynamicalSystem& system, std::size_t orbits) {
    const std::size_t fit = segment_room / (orbits * (system.state_size() + 4));
    return std::max({fit, std::min(torus_points, 16 * fit), 2 * first_segment});
}

double separation(const Segment& a, const Segment& b, const Components& places) {
    return (a.mean - b.mean)
        .cwiseAbs()
        .cwiseMax((a.spread - b.spread).cwiseAbs())(places)
        .maxCoeff();
}

Ensemble::Ensemble(DynamicalSystem& system, const Events& regions, const ReturnMap& map,
                   const std::vector<Event>& seeds, bool is_audited)
    : system_(&system), regions_(&regions), map_(map) {
    for (const auto& [y, t] : seeds) {
        orbits_.push_back(
            {.y = system.with_tangent(y), .t = t, .id = orbits_.size(), .is_audited = is_audited});
    }
}

std::vector<Segment> Ensemble::run(std::size_t crossings, double tolerance, bool with_tangents) {
    std::vector<Segment> segments(orbits_.size());
    Events events = *regions_;
    events.wants_long_steps = true;
    events.sections.push_back(map_.section);
    events.crossed = [&](Orbit& orbit, std::size_t section, const Step& step) {
        if (section < regions_->sections.size()) return regions_->crossed(orbit, section, step);
        Segment& segment = segments[orbit.id];
        system_->locate(step, map_.section, segment.crossings.emplace_back());
        return segment.complete = segment.crossings.size() == crossings;
    };
    std::vector<Orbit*> going;
    for (Orbit& orbit : orbits_) {
        orbit.y.back() = 0;
        if (!system_->forced()) orbit.t = 0;
        if (orbit.halt == Halt::none) going.push_back(&orbit);
    }
    const std::uint64_t work = ensemble_patience * (crossings + 8) * map_.work;
    if (with_tangents) {
        system_->advance_with_tangents(going, events, tolerance, work);
    } else {
        for (Orbit* orbit : going) orbit->y.resize(system_->state_size());
        system_->advance(going, events, tolerance, work);
        for (Orbit* orbit : going) orbit->y = system_->with_tangent(orbit->y);
    }
    for (Orbit& orbit : orbits_) {
        Segment& segment = segments[orbit.id];
        if (!segment.complete) continue;
        orbit.halt = Halt::none;
        segment.growth = infinite;
        if (with_tangents) segment.growth = orbit.y.back();
        segment.time =
            system_->forced() ? system_->period() * static_cast<double>(crossings) : orbit.t;
        take_averages(*system_, segment);
    }
    return segments;
}

void Ensemble::sink(Mask populations) {
    for (Orbit& orbit : orbits_) {
        orbit.y.resize(system_->state_size());
        for (const std::size_t i : members(populations)) orbit.y[i] += system_->limits.rare_level;
        orbit.y = system_->with_tangent(orbit.y);
    }
}

std::uint64_t Ensemble::work() const {
    std::uint64_t total = 0;
    for (const Orbit& orbit : orbits_) total += orbit.work;
    return total;
}

}  // namespace omegamap
