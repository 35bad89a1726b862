#include "claims/cycles/crossings.hpp"

namespace omegamap {
namespace {

/// With about so many, one is within 1e-4 of the amplitude from each extreme of a round cycle.
constexpr std::size_t points_round_curve = 256;
/// Each halves the step along the outer curve, to a millionth of the gap between two points.
constexpr int nearest_point_rounds = 20;

/// Arc k has the positions from k to k + 1, and they go round.
PlaneBox point_at(const ClosedCurve& curve, double position) {
    const double whole = std::floor(position);
    const auto k = static_cast<std::size_t>(whole + static_cast<double>(curve.arcs.size()));
    return curve.arc(k % curve.arcs.size()).at(position - whole);
}

struct CurvePoints {
    explicit CurvePoints(const ClosedCurve& curve) {
        const std::size_t per_arc = points_round_curve / curve.arcs.size() + 1;
        gap = 1 / static_cast<double>(per_arc);
        for (std::size_t k = 0; k < per_arc * curve.arcs.size(); ++k) {
            points.push_back(point_at(curve, static_cast<double>(k) * gap));
        }
    }

    double gap = 0;  ///< in position
    std::vector<PlaneBox> points;
};

}  // namespace

std::vector<PlaneBox> boxes_across(const Annulus& annulus) {
    const PlaneBox extent = annulus.outer.bounds();
    const CurvePoints inner(annulus.inner), outer(annulus.outer);
    std::vector<PlaneBox> boxes;
    for (const PlaneBox& from : inner.points) {
        // Any point of the outer curve would do, and the nearest gives the smallest box.
        const auto distance = [&](const PlaneBox& to) {
            const double dx = (to[0].lo - from[0].lo) / extent[0].width();
            const double dy = (to[1].lo - from[1].lo) / extent[1].width();
            return dx * dx + dy * dy;
        };
        const auto nearest = std::ranges::min_element(outer.points, {}, distance);
        double position = static_cast<double>(nearest - outer.points.begin()) * outer.gap;
        PlaneBox to = *nearest;
        for (int round = 1; round <= nearest_point_rounds; ++round) {
            for (const double sense : {-1.0, 1.0}) {
                const double moved = position + sense * std::ldexp(outer.gap, -round);
                const PlaneBox other = point_at(annulus.outer, moved);
                if (!(distance(other) < distance(to))) continue;
                position = moved;
                to = other;
                break;
            }
        }
        const auto side = [&](std::size_t axis) {
            const Interval both = hull(from[axis], to[axis]);
            return Interval(next_down(both.lo), next_up(both.hi));
        };
        boxes.push_back({side(0), side(1)});
    }
    return boxes;
}

}  // namespace omegamap
