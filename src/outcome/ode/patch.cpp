// In coordinates w where the monodromy has norm kappa < 1, the return map is sampled on nested
// shells. Where its departure from the linear map stays below (1 - kappa) |w|, it shrinks |w|.
#include "outcome/ode/patch.hpp"

#include <algorithm>

namespace omegamap {
namespace {

constexpr double widest_patch = 1;
constexpr double patch_ratio = 0.45;
/// Shells sampled at a time; of these, at least the inner `confirming_shells` must pass.
constexpr std::size_t shells_per_batch = 6;
constexpr std::size_t confirming_shells = 3;
/// The share of the linear contraction that the departure may use up.
constexpr double allowed_departure = 0.7;
/// Without shortcuts the radius is this many tolerances over 1 - kappa, which is how far the
/// integrator's own cycle may lie from the true one.
constexpr double own_end_on_section = 1e3;
/// Ceilings of dying populations are tried this many e-folds apart, down from their start box.
constexpr double ceiling_gap = 1.5;
constexpr double patch_patience = 8;
/// A patch is widened if one real multiplier is above the first of these and the rest are below the
/// second.
constexpr double weak_multiplier = 0.8;
constexpr double strong_multiplier = 0.2;
/// Widening costs what an e-fold costs some 60 riders, and saves each a few.
constexpr std::size_t widening_repays = 32;
/// On a widened patch one return departs from the linear map by no more than this share of the
/// radius, so that it does not fold.
constexpr double unfolded = 0.25;
/// Samples must arrive within this share of the smaller shell: the margin between them.
constexpr double allowed_arrival = 0.9;

class PatchMaker {
public:
    PatchMaker(Scene& scene, const Cycle& cycle, const std::optional<Invasion>& invasion,
               Matrix basis)
        : scene_(scene),
          cycle_(cycle),
          invasion_(invasion.value_or(Invasion{})),
          free_(members(free_variables(scene, cycle.map, cycle.face))),
          dying_(members(scene.dying(cycle.face))),
          basis_(std::move(basis)),
          dual_(free_.empty() ? basis_ : inverse(basis_)),
          margin_(1 - operator_norm(dual_ * cycle.monodromy * basis_)) {}

    std::optional<Patch> make(std::size_t riders) {
        if (!(margin_ > 0)) return {};
        const double smallest = 10 * scene_.fine_tolerance() / margin_;
        const double own_end = own_end_on_section * scene_.numerics.tolerance / margin_;
        const double widest =
            scene_.numerics.shortcuts ? widest_patch : std::min(widest_patch, own_end);
        const auto shell = [&](std::size_t k) {
            return Rung{widest * std::pow(patch_ratio, static_cast<double>(k)), sunk_level};
        };
        const auto outer =
            free_.empty() ? shell(0) : descend(shell, [&](Rung r) { return r.radius > smallest; });
        if (!outer) return {};
        if (dying_.empty()) {
            return patch(riders >= widening_repays ? Rung{widened(outer->radius), sunk_level}
                                                   : *outer);
        }

        // Half the radius leaves room for what the dying populations add.
        const double top =
            scene_.top(dying_.front()) - (scene_.numerics.shortcuts ? 0 : negligible_depth / 4);
        const double floor = top - 2 * negligible_depth;
        const auto layer = [&](std::size_t k) {
            return Rung{outer->radius / 2, top - ceiling_gap * static_cast<double>(k)};
        };
        const auto ceiling = descend(layer, [&](Rung r) { return r.level > floor; });
        if (!ceiling) return {};
        return patch(*ceiling);
    }

private:
    struct Rung {
        double radius = 0;
        double level = 0;  ///< of the dying populations
    };

    /// The first rung of a ladder that passes together with all the rungs sampled after it.
    std::optional<Rung> descend(const auto& ladder, const auto& usable) {
        std::size_t first_passing = 0;
        for (std::size_t k = 0; usable(ladder(k)); k += shells_per_batch) {
            std::vector<State> samples;
            std::vector<std::size_t> rungs;
            for (std::size_t rung = k; rung < k + shells_per_batch; ++rung) {
                add_samples(ladder(rung), static_cast<int>(rung), samples);
                rungs.resize(samples.size(), rung);
            }
            const double resolution = 1e-3 * margin_ * ladder(k + shells_per_batch - 1).radius;
            const double tolerance =
                std::clamp(resolution, std::min(scene_.fine_tolerance(), scene_.numerics.tolerance),
                           scene_.numerics.tolerance);
            const auto mapped = images(scene_, cycle_.map, samples, tolerance, patch_patience);
            for (std::size_t s = 0; s < samples.size(); ++s) {
                const auto& event = mapped[s];
                if (!event || !passes(ladder(rungs[s]), samples[s], event->y))
                    first_passing = rungs[s] + 1;
            }
            if (first_passing + confirming_shells <= k + shells_per_batch)
                return ladder(first_passing);
        }
        return {};
    }

    /// A weak multiplier leaves little room for a departure. But where it alone is weak, and real,
    /// orbits move along a line, and a shell drains if many returns take it into the next smaller.
    /// About a focus the samples could miss the basins of a resonance between two shells.
    double widened(double radius) {
        const auto& multipliers = cycle_.multipliers;
        if (!scene_.numerics.shortcuts || cycle_.multiplier() < weak_multiplier ||
            (multipliers.size() > 1 && std::abs(multipliers[1].value) > strong_multiplier))
            return radius;
        // The linear map would take a shell a little beyond the next.
        const auto returns = static_cast<std::size_t>(
            std::ceil(1.5 * std::log(patch_ratio) / std::log(cycle_.multiplier())));
        const ReturnMap many{cycle_.map.section, returns * cycle_.map.crossings,
                             returns * cycle_.map.work};
        if (many.work > scene_.numerics.max_steps) return radius;
        std::vector<State> samples;
        std::vector<double> radii;
        for (int turn = 0; turn < static_cast<int>(shells_per_batch); ++turn) {
            const double wider = radius / std::pow(patch_ratio, turn + 1);
            if (wider > widest_patch) break;
            add_samples({wider, sunk_level}, turn, samples);
            radii.resize(samples.size(), wider);
        }
        const double tolerance = scene_.numerics.tolerance;
        const auto once = images(scene_, cycle_.map, samples, tolerance, patch_patience);
        for (std::size_t s = 0; s < samples.size(); ++s) {
            const auto& event = once[s];
            if (!event || !(departure(samples[s], event->y) < unfolded * radii[s]))
                samples.resize(s);
        }
        const auto last = images(scene_, many, samples, tolerance, 1);
        for (std::size_t s = 0; s < radii.size(); ++s) {
            const auto event = s < last.size() ? last[s] : std::nullopt;
            const bool drains =
                event && (dual_ * difference(scene_, event->y, cycle_.point, free_)).norm() <
                             allowed_arrival * patch_ratio * radii[s];
            if (!drains) return patch_ratio * radii[s];
        }
        return radii.empty() ? radius : radii.back();
    }

    double departure(const State& from, const State& to) const {
        const Vector linear = cycle_.monodromy * difference(scene_, from, cycle_.point, free_);
        return (dual_ * (difference(scene_, to, cycle_.point, free_) - linear)).norm();
    }

    void add_samples(Rung rung, int turn, std::vector<State>& samples) const {
        State corner = cycle_.point;
        for (const std::size_t i : dying_) corner[i] = rung.level + invasion_.shape[i];
        for (const Vector& direction : directions(basis_.rows(), turn)) {
            samples.push_back(displaced(scene_, corner, free_, rung.radius * basis_ * direction));
        }
        if (dying_.empty()) return;
        samples.push_back(corner);
        // At a singular boundary one population can gain from another's rarity.
        for (std::size_t k = 0; dying_.size() > 1 && k < dying_.size(); ++k) {
            samples.push_back(corner);
            samples.back()[dying_[k]] -= negligible_depth / 4;
        }
    }

    bool passes(Rung rung, const State& from, const State& to) const {
        for (const std::size_t i : dying_) {
            if (!(to[i] < rung.level + invasion_.shape[i] + invasion_.fall[i] / 4)) return false;
        }
        return departure(from, to) <= allowed_departure * margin_ * rung.radius;
    }

    Patch patch(Rung rung) const {
        const std::size_t n = scene_.size;
        Patch made{{State(n), 0, std::vector<double>(n * n)},
                   State(n, std::numeric_limits<double>::infinity())};
        for (const std::size_t i : members(cycle_.face.gone)) made.ceiling[i] = absent_below;
        for (const std::size_t i : dying_) made.ceiling[i] = rung.level + invasion_.shape[i];
        for (std::size_t a = 0; a < free_.size(); ++a) {
            const auto row = static_cast<Eigen::Index>(a);
            made.free |= bit(free_[a]);
            made.ellipsoid.centre[free_[a]] = cycle_.point[free_[a]];
            made.reach = std::max(made.reach, rung.radius * basis_.row(row).norm());
            for (std::size_t b = 0; b < free_.size(); ++b) {
                made.ellipsoid.matrix[free_[a] * n + free_[b]] =
                    dual_(row, static_cast<Eigen::Index>(b)) /
                    (rung.radius * scene_.scale(free_[b]));
            }
        }
        return made;
    }

    Scene& scene_;
    const Cycle& cycle_;
    Invasion invasion_;
    std::vector<std::size_t> free_, dying_;
    Matrix basis_, dual_;
    double margin_;
};

}  // namespace

bool Patch::contains(const State& y) const {
    for (std::size_t i = 0; i < ceiling.size(); ++i) {
        if (!(y[i] < ceiling[i])) return false;
    }
    return ellipsoid.contains(y);
}

std::optional<Patch> cycle_patch(Scene& scene, const Cycle& cycle,
                                 const std::optional<Invasion>& invasion, std::size_t riders) {
    const auto basis = cycle.multipliers.empty()
                           ? Matrix()
                           : contracting_basis(cycle.monodromy, cycle.multipliers, Time::discrete);
    if (!basis) return {};
    return PatchMaker(scene, cycle, invasion, *basis).make(riders);
}

}  // namespace omegamap
