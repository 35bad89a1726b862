// In coordinates w where the monodromy has norm kappa < 1, the return map is sampled on nested
// shells. Where its departure from the linear map stays below (1 - kappa) |w|, it shrinks |w|.
#include "outcome/periodic/neighbourhood.hpp"

#include <algorithm>

namespace omegamap {
namespace {

constexpr double widest_neighbourhood = 1;
constexpr double neighbourhood_ratio = 0.45;
/// Shells sampled at a time; of these, at least the inner `confirming_shells` must pass.
constexpr std::size_t shells_per_batch = 6;
constexpr std::size_t confirming_shells = 3;
/// The share of the linear contraction that the departure may use up.
constexpr double allowed_departure = 0.7;
/// On a line, so many samples lie between two shells, and a monotone map hides nothing there.
constexpr int samples_on_a_line = 4;
/// Ceilings of dying populations are tried this many e-folds apart, down from their start box.
/// After so many, the gaps grow by a factor, down to the end of the range of a double.
constexpr double ceiling_gap = 1.5;
constexpr std::size_t even_ceilings = 12;
constexpr double ceiling_gap_ratio = 1.25;
/// A core's ceiling is at least this many e-folds down.
constexpr double core_depth = 14;
constexpr double neighbourhood_patience = 8;
/// A neighbourhood is widened if one real multiplier is above the first of these and the rest are
/// below the second.
constexpr double weak_multiplier = 0.8;
constexpr double strong_multiplier = 0.2;
/// Widening costs what an e-fold costs some 60 orbits, and saves each a few.
constexpr std::size_t widening_repays = 32;
/// On a widened neighbourhood one return departs from the linear map by no more than this share of
/// the radius, so that it does not fold.
constexpr double unfolded = 0.25;
/// Samples must arrive within this share of the smaller shell: the margin between them.
constexpr double allowed_arrival = 0.9;

class NeighbourhoodBuilder {
public:
    NeighbourhoodBuilder(DynamicalSystem& system, const Cycle& cycle,
                         const std::optional<Invasion>& invasion, Matrix basis)
        : system_(system),
          cycle_(cycle),
          invasion_(invasion.value_or(Invasion{})),
          free_mask_(system.free_variables(cycle.map, cycle.face)),
          free_(members(free_mask_)),
          dying_(members(system.dying(cycle.face))),
          basis_(std::move(basis)),
          dual_(free_.empty() ? basis_ : inverse(basis_)),
          margin_(1 - operator_norm(dual_ * cycle.monodromy * basis_)) {}

    std::shared_ptr<CycleNeighbourhood> make(bool core, std::size_t orbits) {
        if (!(margin_ > 0)) return {};
        const double smallest = 10 * system_.limits.fine_tolerance / margin_;
        const double least_radius = core_tolerances * system_.limits.tolerance / margin_;
        const double widest =
            core ? std::min(widest_neighbourhood, least_radius) : widest_neighbourhood;
        const auto nested = [&](std::size_t k) {
            return Shell{widest * std::pow(neighbourhood_ratio, static_cast<double>(k)),
                         system_.limits.rare_level};
        };
        const auto outer = free_.empty()
                               ? nested(0)
                               : descend(
                                     nested, [&](Shell r) { return r.radius > least_radius; },
                                     [&](Shell r) { return r.radius > smallest; });
        if (!outer) return {};
        if (dying_.empty()) {
            return neighbourhood(orbits >= widening_repays
                                     ? Shell{widened(outer->radius), system_.limits.rare_level}
                                     : *outer);
        }

        // Half the radius leaves room for what the dying populations add.
        const double top = system_.top(dying_.front()) - (core ? core_depth : 0);
        const auto layer = [&](std::size_t k) {
            const auto even = static_cast<double>(std::min(k, even_ceilings));
            const double growth = std::pow(ceiling_gap_ratio, static_cast<double>(k) - even);
            const double gaps = even + (growth - 1) / (ceiling_gap_ratio - 1);
            return Shell{outer->radius / 2, top - ceiling_gap * gaps, k < 2 * even_ceilings};
        };
        // The wide neighbourhood reaches down to the core, and the core the rest of the way.
        const double checked = top - (core ? highest_logarithm : core_depth);
        const auto ceiling = descend(
            layer, [&](Shell r) { return r.level > checked; },
            [&](Shell r) { return r.level > top - highest_logarithm; });
        if (!ceiling) return {};
        auto made = neighbourhood(*ceiling);
        made->is_lowered = ceiling->level < top;
        return made;
    }

private:
    struct Shell {
        double radius = 0;
        double level = 0;         ///< of the dying populations
        bool whole_shell = true;  ///< or only its centre is sampled
    };

    /// The first shell of a sequence that passes together with all the shells sampled after it,
    /// which are at least all that are `required`.
    std::optional<Shell> descend(const auto& sequence, const auto& required, const auto& usable) {
        std::size_t first_passing = 0;
        for (std::size_t k = 0; usable(sequence(k)); k += shells_per_batch) {
            std::vector<State> samples;
            std::vector<std::pair<std::size_t, Shell>> shells;
            for (std::size_t shell = k; shell < k + shells_per_batch; ++shell) {
                Shell sampled = sequence(shell);
                const bool on_line =
                    free_.size() == 1 && sampled.level == system_.limits.rare_level;
                for (int part = 0; part < (on_line ? samples_on_a_line : 1); ++part) {
                    add_samples(sampled, static_cast<int>(shell), samples);
                    shells.resize(samples.size(), {shell, sampled});
                    sampled.radius *= std::pow(neighbourhood_ratio, 1.0 / samples_on_a_line);
                }
            }
            const double resolution = 1e-3 * margin_ * sequence(k + shells_per_batch - 1).radius;
            const double tolerance = std::clamp(
                resolution, std::min(system_.limits.fine_tolerance, system_.limits.tolerance),
                system_.limits.tolerance);
            const auto mapped =
                images(system_, cycle_.map, samples, tolerance, neighbourhood_patience);
            for (std::size_t s = 0; s < samples.size(); ++s) {
                const auto& event = mapped[s];
                if (!event || !passes(shells[s].second, samples[s], event->y))
                    first_passing = shells[s].first + 1;
            }
            const std::size_t next = k + shells_per_batch;
            if (first_passing + confirming_shells <= next && !required(sequence(next)))
                return sequence(first_passing);
        }
        return {};
    }

    /// A weak multiplier leaves little room for a departure. But where it alone is weak, and real,
    /// orbits move along a line, and a shell contracts if many returns take it into the next
    /// smaller. About a focus the samples could miss the basins of a resonance between two shells.
    double widened(double radius) {
        const auto& multipliers = cycle_.multipliers;
        if (cycle_.multiplier() < weak_multiplier ||
            (multipliers.size() > 1 && std::abs(multipliers[1].value) > strong_multiplier))
            return radius;
        // The linear map would take a shell a little beyond the next.
        const auto returns = static_cast<std::size_t>(
            std::ceil(1.5 * std::log(neighbourhood_ratio) / std::log(cycle_.multiplier())));
        const ReturnMap many{cycle_.map.section, returns * cycle_.map.crossings,
                             returns * cycle_.map.work};
        if (many.work > system_.numerics.max_steps) return radius;
        std::vector<State> samples;
        std::vector<double> radii;
        for (int turn = 0; turn < static_cast<int>(shells_per_batch); ++turn) {
            const double wider = radius / std::pow(neighbourhood_ratio, turn + 1);
            if (wider > widest_neighbourhood) break;
            add_samples({wider, system_.limits.rare_level}, turn, samples);
            radii.resize(samples.size(), wider);
        }
        const double tolerance = system_.limits.tolerance;
        const auto once = images(system_, cycle_.map, samples, tolerance, neighbourhood_patience);
        for (std::size_t s = 0; s < samples.size(); ++s) {
            const auto& event = once[s];
            if (!event || !(departure(samples[s], event->y) < unfolded * radii[s]))
                samples.resize(s);
        }
        const auto last = images(system_, many, samples, tolerance, 1);
        for (std::size_t s = 0; s < radii.size(); ++s) {
            const auto event = s < last.size() ? last[s] : std::nullopt;
            const bool contracts =
                event && (dual_ * system_.difference(event->y, cycle_.point, free_mask_)).norm() <
                             allowed_arrival * neighbourhood_ratio * radii[s];
            if (!contracts) return neighbourhood_ratio * radii[s];
        }
        return radii.empty() ? radius : radii.back();
    }

    double departure(const State& from, const State& to) const {
        const Vector linear = cycle_.monodromy * system_.difference(from, cycle_.point, free_mask_);
        return (dual_ * (system_.difference(to, cycle_.point, free_mask_) - linear)).norm();
    }

    void add_samples(Shell shell, int turn, std::vector<State>& samples) const {
        State corner = cycle_.point;
        for (const std::size_t i : dying_) corner[i] = shell.level + invasion_.shape[i];
        for (const Vector& direction : directions(shell.whole_shell ? basis_.rows() : 0, turn)) {
            samples.push_back(
                system_.displaced(corner, free_mask_, shell.radius * basis_ * direction));
        }
        if (dying_.empty()) return;
        samples.push_back(corner);
        // At a singular boundary one population can gain from another's rarity.
        for (std::size_t k = 0; dying_.size() > 1 && k < dying_.size(); ++k) {
            samples.push_back(corner);
            samples.back()[dying_[k]] -= negligible_depth / 4;
        }
    }

    bool passes(Shell shell, const State& from, const State& to) const {
        for (const std::size_t i : dying_) {
            if (!(to[i] < shell.level + invasion_.shape[i] + invasion_.fall[i] / 4)) return false;
        }
        return departure(from, to) <= allowed_departure * margin_ * shell.radius;
    }

    std::shared_ptr<CycleNeighbourhood> neighbourhood(Shell shell) const {
        const std::size_t n = system_.size;
        CycleNeighbourhood made(n);
        for (const std::size_t i : members(cycle_.face.gone)) made.ceiling[i] = absent_below;
        for (const std::size_t i : dying_) made.ceiling[i] = shell.level + invasion_.shape[i];
        for (std::size_t a = 0; a < free_.size(); ++a) {
            const auto row = static_cast<Eigen::Index>(a);
            made.free |= bit(free_[a]);
            made.ellipsoid.centre[free_[a]] = cycle_.point[free_[a]];
            made.reach = std::max(made.reach, shell.radius * basis_.row(row).norm());
            for (std::size_t b = 0; b < free_.size(); ++b) {
                made.ellipsoid.matrix[free_[a] * n + free_[b]] =
                    dual_(row, static_cast<Eigen::Index>(b)) /
                    (shell.radius * system_.scale(free_[b]));
            }
        }
        return std::make_shared<CycleNeighbourhood>(std::move(made));
    }

    DynamicalSystem& system_;
    const Cycle& cycle_;
    Invasion invasion_;
    Mask free_mask_;
    std::vector<std::size_t> free_, dying_;
    Matrix basis_, dual_;
    double margin_;
};

std::shared_ptr<CycleNeighbourhood> cycle_neighbourhood(DynamicalSystem& system, const Cycle& cycle,
                                                        const std::optional<Invasion>& invasion,
                                                        bool core, std::size_t orbits) {
    const auto basis = cycle.multipliers.empty()
                           ? Matrix()
                           : contracting_basis(cycle.monodromy, cycle.multipliers, Time::discrete);
    if (!basis) return {};
    return NeighbourhoodBuilder(system, cycle, invasion, *basis).make(core, orbits);
}

}  // namespace

bool CycleNeighbourhood::captures(DynamicalSystem& system, const Visit& visit) const {
    // An error below this share of the reach is within the margin that it was made with.
    constexpr double negligible_error = 0.05;
    bool is_inside = false;
    if (visit.error < negligible_error * reach || visit.step.y0.size() != system.size) {
        is_inside = contains(system, visit.y);
    } else if (system.distance(visit.y, ellipsoid.centre, free) <= reach + visit.error) {
        is_inside = contains(system, system.crossing(visit.step, visit.section).y);
    }
    if (is_inside) visit.orbit.place = place(visit.y);
    return is_inside;
}

bool CycleNeighbourhood::contains(const DynamicalSystem& /*system*/, const State& y) const {
    for (std::size_t i = 0; i < ceiling.size(); ++i) {
        if (!(y[i] < ceiling[i])) return false;
    }
    return ellipsoid.contains(y);
}

double CycleNeighbourhood::place(const State& y) const {
    const std::size_t n = ceiling.size();
    double square = 0, first = 0;
    for (const std::size_t i : members(free)) {
        double w = 0;
        for (std::size_t j = 0; j < n; ++j) {
            if (has(free, j)) w += ellipsoid.matrix[i * n + j] * (y[j] - ellipsoid.centre[j]);
        }
        if (square == 0) first = w;
        square += w * w;
    }
    // The dying are the farther out, the nearer to their ceiling.
    for (std::size_t i = 0; i < n; ++i) square += std::exp(y[i] - ceiling[i]);
    return std::copysign(std::sqrt(square), first);
}

std::shared_ptr<CycleNeighbourhood> core_neighbourhood(DynamicalSystem& system, const Cycle& cycle,
                                                       const std::optional<Invasion>& invasion) {
    return cycle_neighbourhood(system, cycle, invasion, true, 0);
}

std::shared_ptr<CycleNeighbourhood> wide_neighbourhood(DynamicalSystem& system, const Cycle& cycle,
                                                       const std::optional<Invasion>& invasion,
                                                       std::size_t orbits) {
    if (!system.numerics.shortcuts) return {};
    return cycle_neighbourhood(system, cycle, invasion, false, orbits);
}

}  // namespace omegamap
