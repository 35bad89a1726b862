// In a box, the deviation e from the anchor has |e|' <= (D + M) |e| + |r|, where D is diffusion, r
// the anchor's residual, and M bounds the Jacobian's diagonal from above and its other entries in
// size. D + M has no negative entry off its diagonal. So if (D + M) v + |r| < 0 for some v > 0,
// then no orbit leaves |e| <= v, and the distance from the steady state there falls exponentially.
#include <algorithm>
#include <cmath>

#include "flow/space/reaction_bounds.hpp"
#include "outcome/space/system.hpp"

namespace omegamap {
namespace {

/// Boxes tried, each a quarter as wide as the last.
constexpr int comparison_boxes = 3;
/// Keeps the rounding of the widths from taking them outside the box that was enclosed.
constexpr double inner_share = 0.99;

Interval enclosed_diffusion(const SpaceGrid& grid, std::size_t i, const double* profile,
                            std::size_t cell) {
    const Interval here(profile[cell]);
    const auto along = [&](const GridLine& line, std::size_t j, std::size_t gap) {
        const Interval beyond = Interval(line.ghost) * here;
        const Interval before = j > 0 ? Interval(profile[cell - gap]) : beyond;
        const Interval after = j + 1 < line.cells ? Interval(profile[cell + gap]) : beyond;
        return Interval(line.coupling) * ((before - here) + (after - here));
    };
    return along(grid.along_x(i), cell % grid.nx(), 1) +
           along(grid.along_y(i), cell / grid.nx(), grid.nx());
}

class ComparisonProof {
public:
    ComparisonProof(DiffusionSystem& system, const SpaceLimit& limit)
        : system_(system), limit_(limit), bounds_(system.reaction), cells_(system.cells()) {
        majorant_.grid = &system.grid;
        for (std::size_t i = 0; i < system.size; ++i) {
            if (!has(limit.face.gone, i)) majorant_.members.push_back(i);
        }
    }

    std::vector<double> attempt(double share) {
        const std::vector<double> outer =
            limit_.half_widths(system_, share * limit_.radius, share * limit_.ceiling);
        if (majorant_.members.empty() || !bound_jacobian(outer)) return {};
        std::vector<double> widths = solve(outer);
        return !widths.empty() && points_inward(widths) ? widths : std::vector<double>{};
    }

private:
    bool bound_jacobian(const std::vector<double>& widths) {
        majorant_.local.clear();
        for (std::size_t cell = 0; cell < cells_; ++cell) {
            bounds_.enclose_slopes(limit_.box_in(system_, cell, widths), 0);
            if (bounds_.may_jump()) return false;
            for (const std::size_t i : majorant_.members) {
                if (!bounds_.term(i).finite()) return false;
                // A population that is lost is its own deviation, which grows at its rate per head.
                const bool per_head = !has(limit_.face.alive, i) && system_.reaction.is_factored(i);
                for (const std::size_t j : majorant_.members) {
                    const Interval slope = !per_head ? bounds_.slope(i, j)
                                           : i == j  ? bounds_.term(i)
                                                     : Interval(0);
                    if (!slope.finite()) return false;
                    majorant_.local.push_back(i == j ? slope.hi : slope.size());
                }
            }
        }
        return true;
    }

    /// The largest multiple of -(D + M)^-1 `outer` that fits in `outer`, if that is positive.
    std::vector<double> solve(const std::vector<double>& outer) const {
        const std::vector<std::size_t>& members = majorant_.members;
        const std::size_t m = members.size();
        std::vector<double> scales, right;
        for (const std::size_t i : members) {
            const std::span<const double> own(&outer[i * cells_], cells_);
            scales.push_back(std::ranges::max(own));
            for (const double width : own) right.push_back(width / scales.back());
        }
        SpaceOperator scaled = majorant_;
        for (std::size_t k = 0; k < scaled.local.size(); ++k) {
            scaled.local[k] *= scales[k % m] / scales[k / m % m];
        }
        const std::vector<double> v = Resolvent(scaled, 0)(right);
        double fit = unlimited;
        for (std::size_t k = 0; k < v.size(); ++k) {
            if (!(v[k] > 0 && v[k] < unlimited)) return {};
            fit = std::min(fit, inner_share * right[k] / v[k]);
        }
        std::vector<double> widths(outer.size());
        for (std::size_t k = 0; k < v.size(); ++k) {
            widths[members[k / cells_] * cells_ + k % cells_] = fit * v[k] * scales[k / cells_];
        }
        return widths;
    }

    bool points_inward(const std::vector<double>& widths) {
        const std::vector<double> none(widths.size());
        const double* entry = majorant_.local.data();
        for (std::size_t cell = 0; cell < cells_; ++cell) {
            bounds_.enclose_terms(limit_.box_in(system_, cell, none), 0);
            for (const std::size_t i : majorant_.members) {
                const double* const anchor = &limit_.values[i * cells_];
                const Interval factor(system_.reaction.is_factored(i) ? anchor[cell] : 1);
                const Interval residual =
                    factor * bounds_.term(i) + enclosed_diffusion(system_.grid, i, anchor, cell);
                Interval sum =
                    abs(residual) + enclosed_diffusion(system_.grid, i, &widths[i * cells_], cell);
                for (const std::size_t j : majorant_.members) {
                    sum = sum + Interval(*entry++) * Interval(widths[j * cells_ + cell]);
                }
                if (!(sum.hi < 0)) return false;
            }
        }
        return true;
    }

    DiffusionSystem& system_;
    const SpaceLimit& limit_;
    ReactionBounds bounds_;
    std::size_t cells_;
    SpaceOperator majorant_;  ///< D + M
};

}  // namespace

std::vector<double> proved_widths(DiffusionSystem& system, const SpaceLimit& limit) {
    ComparisonProof comparison(system, limit);
    std::vector<double> widths;
    for (int k = 0; k < comparison_boxes && widths.empty(); ++k) {
        widths = comparison.attempt(std::ldexp(1.0, -2 * k));
    }
    return widths;
}

}  // namespace omegamap
