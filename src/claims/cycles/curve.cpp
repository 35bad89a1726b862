#include "claims/cycles/curve.hpp"

namespace omegamap {
namespace {

/// In interval operations: to bound an arc, and to project and split it.
constexpr std::uint64_t bounding_work = 2, splitting_work = 100;

bool are_apart(const PlaneBox& a, const PlaneBox& b) {
    return a[0].apart_from(b[0]) || a[1].apart_from(b[1]);
}

/// Whether a line parallel to the chord of `a` runs between the arcs. Arcs that lie side by side
/// part in this way long before their bounds do.
bool chord_separates(const BezierArc& a, const BezierArc& b) {
    const Interval x(a.points[0][0].mid()), y(a.points[0][1].mid());
    const Interval dx(a.points[3][0].mid() - x.lo), dy(a.points[3][1].mid() - y.lo);
    const auto height = [&](const PlaneBox& p) { return dx * (p[1] - y) - dy * (p[0] - x); };
    const auto heights = [&](const std::array<PlaneBox, 4>& p) {
        return hull(hull(height(p[0]), height(p[1])), hull(height(p[2]), height(p[3])));
    };
    return heights(a.points).apart_from(heights(b.points));
}

/// Whatever the units of the two axes.
bool is_larger(const PlaneBox& a, const PlaneBox& b) {
    const double width = hull(a[0], b[0]).width(), height = hull(a[1], b[1]).width();
    const auto size = [&](const PlaneBox& box) {
        return box[0].width() * height + box[1].width() * width;
    };
    return size(a) >= size(b);
}

bool are_apart(const BezierArc& a, const BezierArc& b, WorkLimit& work, int halvings = 0) {
    if (!work.spend(bounding_work)) return false;
    const PlaneBox first = a.bounds(), second = b.bounds();
    if (are_apart(first, second)) return true;
    if (!work.spend(splitting_work) || halvings == 2 * most_arc_halvings) return false;
    if (chord_separates(a, b) || chord_separates(b, a)) return true;
    const bool splits_first = is_larger(first, second);
    const auto [head, tail] = (splits_first ? a : b).split();
    const BezierArc& other = splits_first ? b : a;
    return are_apart(head, other, work, halvings + 1) && are_apart(tail, other, work, halvings + 1);
}

/// 1 if the coordinate rises all along the arc, -1 if it falls, and otherwise 0.
int trend(const BezierArc& arc, std::size_t axis) {
    int sum = 0;
    for (std::size_t k = 0; k < 3; ++k) {
        const Interval &before = arc.points[k][axis], &after = arc.points[k + 1][axis];
        sum += before.hi < after.lo ? 1 : after.hi < before.lo ? -1 : 0;
    }
    return sum / 3;
}

/// For an arc `b` that begins where `a` ends.
bool meet_only_at_joint(const BezierArc& a, const BezierArc& b, WorkLimit& work, int halvings = 0) {
    if (trend(a, 0) * trend(b, 0) == 1 || trend(a, 1) * trend(b, 1) == 1) return true;
    if (!work.spend(2 * splitting_work) || halvings == most_arc_halvings) return false;
    const auto [a_far, a_near] = a.split();
    const auto [b_near, b_far] = b.split();
    return are_apart(a_far, b, work) && are_apart(a_near, b_far, work) &&
           meet_only_at_joint(a_near, b_near, work, halvings + 1);
}

bool is_simple(const BezierArc& arc, WorkLimit& work, int halvings = 0) {
    if (trend(arc, 0) != 0 || trend(arc, 1) != 0) return true;
    if (!work.spend(splitting_work) || halvings == most_arc_halvings) return false;
    const auto [head, tail] = arc.split();
    return is_simple(head, work, halvings + 1) && is_simple(tail, work, halvings + 1) &&
           meet_only_at_joint(head, tail, work);
}

/// Cuts an arc into pieces that each lie right of, above, left of or below the box, and appends
/// those sides as 0 to 3.
bool append_sides(const BezierArc& arc, const PlaneBox& box, std::vector<int>& sides,
                  WorkLimit& work, int halvings = 0) {
    if (!work.spend(bounding_work)) return false;
    const PlaneBox own = arc.bounds();
    if (are_apart(own, box)) {
        sides.push_back(own[0].lo > box[0].hi   ? 0
                        : own[1].lo > box[1].hi ? 1
                        : own[0].hi < box[0].lo ? 2
                                                : 3);
        return true;
    }
    const bool is_smaller = own[0].width() < box[0].width() && own[1].width() < box[1].width();
    if (is_smaller || !work.spend(splitting_work) || halvings == most_arc_halvings) return false;
    const auto [head, tail] = arc.split();
    return append_sides(head, box, sides, work, halvings + 1) &&
           append_sides(tail, box, sides, work, halvings + 1);
}

}  // namespace

// De Casteljau's algorithm.
std::pair<BezierArc, BezierArc> BezierArc::split(double s) const {
    BezierArc head = *this, tail = *this;
    for (std::size_t round = 1; round < 4; ++round) {
        for (std::size_t k = 0; k + round < 4; ++k) {
            for (std::size_t axis = 0; axis < 2; ++axis) {
                Interval& value = tail.points[k][axis];
                value =
                    (Interval(1) - Interval(s)) * value + Interval(s) * tail.points[k + 1][axis];
            }
        }
        head.points[round] = tail.points[0];
    }
    return {head, tail};
}

PlaneBox BezierArc::bounds() const {
    const auto side = [&](std::size_t axis) {
        return hull(hull(points[0][axis], points[1][axis]), hull(points[2][axis], points[3][axis]));
    };
    return {side(0), side(1)};
}

BezierArc ClosedCurve::arc(std::size_t k) const {
    const auto exactly = [](const PlanePoint& p) {
        return PlaneBox{Interval(p[0]), Interval(p[1])};
    };
    const auto& [first, second, third] = arcs[k];
    return {
        {exactly(first), exactly(second), exactly(third), exactly(arcs[(k + 1) % arcs.size()][0])}};
}

PlaneBox ClosedCurve::bounds() const {
    PlaneBox all = arc(0).bounds();
    for (std::size_t k = 1; k < arcs.size(); ++k) {
        const PlaneBox own = arc(k).bounds();
        all = {hull(all[0], own[0]), hull(all[1], own[1])};
    }
    return all;
}

bool is_simple(const ClosedCurve& curve, WorkLimit& work) {
    const std::size_t n = curve.arcs.size();
    if (n < 3) return false;
    for (std::size_t i = 0; i < n; ++i) {
        const BezierArc arc = curve.arc(i);
        if (!is_simple(arc, work) || !meet_only_at_joint(arc, curve.arc((i + 1) % n), work)) {
            return false;
        }
        for (std::size_t j = i + 2; j < (i == 0 ? n - 1 : n); ++j) {
            if (!are_apart(arc, curve.arc(j), work)) return false;
        }
    }
    return true;
}

// By Green's theorem, an arc adds the sum of weights[i][j] P_i x P_j, over 20, to the area.
bool is_anticlockwise(const ClosedCurve& curve) {
    constexpr std::array<std::array<double, 4>, 3> weights{
        {{0, 6, 3, 1}, {0, 0, 3, 3}, {0, 0, 0, 6}}};
    const PlaneBox origin = curve.arc(0).points[0];
    Interval area;
    for (std::size_t k = 0; k < curve.arcs.size(); ++k) {
        std::array<PlaneBox, 4> p = curve.arc(k).points;
        for (PlaneBox& point : p) point = {point[0] - origin[0], point[1] - origin[1]};
        for (std::size_t i = 0; i < 3; ++i) {
            for (std::size_t j = i + 1; j < 4; ++j) {
                area = area + Interval(weights[i][j]) * (p[i][0] * p[j][1] - p[i][1] * p[j][0]);
            }
        }
    }
    return area.lo > 0;
}

bool are_apart(const ClosedCurve& a, const ClosedCurve& b, WorkLimit& work) {
    for (std::size_t i = 0; i < a.arcs.size(); ++i) {
        const BezierArc arc = a.arc(i);
        for (std::size_t j = 0; j < b.arcs.size(); ++j) {
            if (!are_apart(arc, b.arc(j), work)) return false;
        }
    }
    return true;
}

// Neighbouring pieces share a point, so their sides are at most a quarter turn apart.
std::optional<int> winding_number(const ClosedCurve& curve, const PlaneBox& box, WorkLimit& work) {
    std::vector<int> sides;
    for (std::size_t k = 0; k < curve.arcs.size(); ++k) {
        if (!append_sides(curve.arc(k), box, sides, work)) return {};
    }
    int quarters = 0;
    for (std::size_t k = 0; k < sides.size(); ++k) {
        quarters += (sides[(k + 1) % sides.size()] - sides[k] + 5) % 4 - 1;
    }
    return quarters / 4;
}

}  // namespace omegamap
