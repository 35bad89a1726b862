#include "claims/cycles/construction.hpp"

namespace omegamap {
namespace {

/// Of one curve, which then takes 60 kB of a witness.
constexpr std::size_t most_curve_arcs = 500;
/// At so many points, an arc must follow the rotated field to within this share of the angle. The
/// rest is left for the points between, and for the widths of intervals.
constexpr int arc_samples = 12;
constexpr double fitting_share = 0.5;
/// In steps. Within a shorter arc the fault is in the orbit, and not in the fit.
constexpr double shortest_fitted_arc = 1e-4;

/// Fits arcs to a closed lap, by halving those that stray from its field.
class CurveFitter {
public:
    CurveFitter(RotatedField& field, const RotatedField::Lap& lap, double angle)
        : field_(field), lap_(lap), tolerance_(fitting_share * std::abs(angle)) {}

    /// It runs as the lap does.
    std::optional<ClosedCurve> fit() {
        const Knot first = knot_at(0), last{lap_.length, first.state, first.direction};
        const Knot second = knot_at(lap_.length / 3), third = knot_at(2 * lap_.length / 3);
        if (append(first, second) && append(second, third) && append(third, last)) return curve_;
        return {};
    }

private:
    struct Knot {
        double steps;
        PlanePoint state, direction;
    };

    Knot knot_at(double steps) {
        const State y = field_.state_at(lap_, steps), f = field_.rates(y);
        const double speed = std::hypot(f[0], f[1]);
        return {steps, {y[0], y[1]}, {f[0] / speed, f[1] / speed}};
    }

    bool follows_field(const std::array<PlanePoint, 4>& p) {
        State y(2), tangent(2);
        for (int k = 0; k < arc_samples; ++k) {
            const double s = (k + 0.5) / arc_samples, r = 1 - s;
            for (std::size_t i = 0; i < 2; ++i) {
                y[i] = r * r * (r * p[0][i] + 3 * s * p[1][i]) +
                       s * s * (3 * r * p[2][i] + s * p[3][i]);
                tangent[i] = r * r * (p[1][i] - p[0][i]) + 2 * r * s * (p[2][i] - p[1][i]) +
                             s * s * (p[3][i] - p[2][i]);
            }
            const State f = field_.rates(y);
            const double across = tangent[0] * f[1] - tangent[1] * f[0];
            const double along = tangent[0] * f[0] + tangent[1] * f[1];
            if (!(std::abs(across) < tolerance_ * along)) return false;
        }
        return true;
    }

    bool append(const Knot& from, const Knot& to) {
        const PlanePoint &a = from.state, &b = to.state;
        const double handle = std::hypot(b[0] - a[0], b[1] - a[1]) / 3;
        const PlanePoint ahead{a[0] + handle * from.direction[0],
                               a[1] + handle * from.direction[1]};
        const PlanePoint behind{b[0] - handle * to.direction[0], b[1] - handle * to.direction[1]};
        if (follows_field({a, ahead, behind, b})) {
            curve_.arcs.push_back(
                {field_.unscaled(a), field_.unscaled(ahead), field_.unscaled(behind)});
            return curve_.arcs.size() <= most_curve_arcs;
        }
        if (to.steps - from.steps < shortest_fitted_arc) return false;
        const Knot middle = knot_at((from.steps + to.steps) / 2);
        return append(from, middle) && append(middle, to);
    }

    RotatedField& field_;
    const RotatedField::Lap& lap_;
    double tolerance_;
    ClosedCurve curve_;
};

ClosedCurve reversed(const ClosedCurve& curve) {
    const std::size_t n = curve.arcs.size();
    ClosedCurve result;
    for (std::size_t k = n; k-- > 0;) {
        result.arcs.push_back({curve.arcs[(k + 1) % n][0], curve.arcs[k][2], curve.arcs[k][1]});
    }
    return result;
}

/// The anticlockwise curve that the flow enters at this angle, or leaves if that is negative.
std::optional<ClosedCurve> curve_entered_at(RotatedField& field, double angle) {
    const auto lap = field.closed_lap(field.runs_anticlockwise() ? -angle : angle);
    if (!lap) return {};
    auto curve = CurveFitter(field, *lap, angle).fit();
    if (!curve || field.runs_anticlockwise()) return curve;
    return reversed(*curve);
}

}  // namespace

std::optional<Annulus> annulus_round(RotatedField& field, double angle) {
    auto outer = curve_entered_at(field, angle);
    if (!outer) return {};
    auto inner = curve_entered_at(field, -angle);
    if (!inner) return {};
    return Annulus{std::move(*outer), std::move(*inner)};
}

}  // namespace omegamap
