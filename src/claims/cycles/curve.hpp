// Closed curves of cubic Bezier arcs, and what intervals prove of their shape. An arc lies in the
// convex hull of its four control points, so each proof halves arcs until their hulls settle it.
// False always means "not proved".
#pragma once

#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "claims/cycles/work_limit.hpp"
#include "expr/interval.hpp"

namespace omegamap {

using PlanePoint = std::array<double, 2>;
using PlaneBox = std::array<Interval, 2>;

/// After so many halvings an arc is a few thousand roundings long, and more would not help.
inline constexpr int most_arc_halvings = 40;

/// An arc whose control points lie in these boxes.
struct BezierArc {
    std::array<PlaneBox, 4> points;

    /// The parts before and after the parameter s in [0, 1].
    std::pair<BezierArc, BezierArc> split(double s = 0.5) const;
    PlaneBox at(double s) const { return split(s).second.points[0]; }
    PlaneBox bounds() const;
};

/// An arc's last control point is the next arc's first, so the curve cannot fail to close.
struct ClosedCurve {
    std::vector<std::array<PlanePoint, 3>> arcs;

    BezierArc arc(std::size_t k) const;
    PlaneBox bounds() const;
    bool operator==(const ClosedCurve&) const = default;
};

/// It does not meet itself. That takes three arcs or more.
bool is_simple(const ClosedCurve& curve, WorkLimit& work);
/// Of a simple curve.
bool is_anticlockwise(const ClosedCurve& curve);
/// They have no point in common.
bool are_apart(const ClosedCurve& a, const ClosedCurve& b, WorkLimit& work);
/// The turns that it makes round every point of the box; none if it may come near the box.
std::optional<int> winding_number(const ClosedCurve& curve, const PlaneBox& box, WorkLimit& work);

}  // namespace omegamap
