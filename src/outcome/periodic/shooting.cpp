#include "outcome/periodic/shooting.hpp"

#include <algorithm>

#include "outcome/steady/totals.hpp"

namespace omegamap {
namespace {

constexpr int shooting_iterations = 30;
/// Iterations that may fail to lower the residual before the search is given up.
constexpr int allowed_setbacks = 3;
/// Where the map stretches this much, an orbit is passing a saddle cycle, as in chaos. If there is
/// a stable one, the orbit will come closer.
constexpr double hopeless_multiplier = 4;
/// Differences of the map: truncation and the fine tolerance over the step are then balanced.
constexpr double forward_step = 1e-5;
constexpr double central_step = 1e-4;
/// Where the map bends sharply, as on a cycle of many periods, differences are taken over ever
/// shorter steps until two give the leading multiplier to this share.
constexpr double multiplier_agreement = 1e-3;
constexpr double shortest_difference = 1e-7;
/// A Newton correction below this ends the search: the next would be below 1e-10.
constexpr double last_correction = 1e-7;
/// A correction of this many misses may be a slide along a family of closed orbits, caused by a
/// small error across their surface. Plain returns remove that first.
constexpr double sliding_correction = 10;
/// Toward a dying population's zero Newton's step in its logarithm is -1 or longer.
constexpr double falling_step = -0.7;
constexpr int falls_to_drop = 3;

/// The integrator's error grows with the depth of a logarithm, and so do these thresholds.
double depth_factor(DynamicalSystem& system, const State& y,
                    const std::vector<std::size_t>& variables) {
    double factor = 1;
    for (const std::size_t i : variables) {
        factor = std::max(factor, system.field().weight(i, y[i]) / system.scale(i));
    }
    return factor;
}

/// Lanes repay a few orbits, if they have the order that the fine tolerance needs.
std::vector<std::optional<Event>> fine_images(DynamicalSystem& system, const ReturnMap& map,
                                              const std::vector<State>& points) {
    constexpr double lane_patience = 8;
    std::vector<std::optional<Event>> mapped(points.size());
    if ((system.forced() || !system.equations().has_kinks()) && points.size() > 1)
        mapped = images(system, map, points, system.limits.fine_tolerance, lane_patience);
    for (std::size_t k = 0; k < points.size(); ++k) {
        if (!mapped[k] && !(mapped[k] = image(system, map, points[k]))) break;
    }
    return mapped;
}

/// By forward differences from `at`, the image of the point; without it, by central ones.
bool differentiate(DynamicalSystem& system, Cycle& cycle, double step, const State* at = nullptr) {
    const Mask free = system.free_variables(cycle.map, cycle.face);
    const auto m = static_cast<Eigen::Index>(system.dimension(free));
    cycle.monodromy.resize(m, m);
    std::vector<State> points;
    for (Eigen::Index j = 0; j < (at != nullptr ? m : 2 * m); ++j)
        points.push_back(beside(system, cycle, (j < m ? step : -step) * Vector::Unit(m, j % m)));
    const auto mapped = fine_images(system, cycle.map, points);
    for (Eigen::Index j = 0; j < m; ++j) {
        const auto& ahead = mapped[static_cast<std::size_t>(j)];
        const auto behind = at != nullptr ? Event{*at, 0} : mapped[static_cast<std::size_t>(m + j)];
        if (!ahead || !behind) return false;
        cycle.monodromy.col(j) =
            system.difference(ahead->y, behind->y, free) / (at != nullptr ? step : 2 * step);
    }
    return cycle.monodromy.allFinite();
}

Matrix total_gradients(const DynamicalSystem& system, const Cycle& cycle) {
    return system.total_gradients(cycle.point, system.free_variables(cycle.map, cycle.face));
}

void take_multipliers(const DynamicalSystem& system, Cycle& cycle) {
    take_multipliers(cycle, cycle.monodromy, total_gradients(system, cycle));
}

class Shooter {
public:
    Shooter(DynamicalSystem& system, Cycle& cycle)
        : system_(system), cycle_(cycle), falls_(system.size) {}

    enum class Progress { failed, going, converged };

    Progress iterate() {
        const Mask free = system_.free_variables(cycle_.map, cycle_.face);
        auto mapped = image(system_, cycle_.map, cycle_.point);
        if (!mapped) return retreat();
        cycle_.period = mapped->t;
        const Vector residual = system_.difference(mapped->y, cycle_.point, free);
        const double miss = residual.norm();
        if (miss > best_miss_ && ++setbacks_ > allowed_setbacks) return Progress::failed;
        // The Jacobian is kept while the point stays where it was computed.
        if (stale_ && !differentiate(system_, cycle_, forward_step, &mapped->y)) return retreat();
        if (stale_ && repels()) return Progress::failed;
        const bool is_settling = miss < std::min(best_miss_ / 2, system_.resolved(0));
        best_miss_ = std::min(best_miss_, miss);
        fallback_ = std::move(mapped->y);

        const double depth = depth_factor(system_, cycle_.point, members(free));
        const auto m = residual.size();
        // The last term keeps the step within the level of the totals.
        const Matrix normals = total_gradients(system_, cycle_);
        Vector correction =
            m == 0
                ? residual
                : solve(Matrix::Identity(m, m) - cycle_.monodromy + normals.transpose() * normals,
                        residual);
        cycle_.error = correction.norm();
        if (miss <= closing_tolerances * system_.limits.fine_tolerance * depth)
            return Progress::converged;
        if (m > 1 && is_settling && !(cycle_.error < sliding_correction * miss)) {
            cycle_.point = beside(system_, cycle_, residual);
            stale_ = false;
            return Progress::going;
        }
        if (!correction.allFinite()) return Progress::failed;
        if (drop_falling(members(free), correction)) return Progress::going;
        correction *= std::min(1.0, std::max(1.0, 4 * miss) / cycle_.error);
        cycle_.point = beside(system_, cycle_, correction);
        stale_ = cycle_.error > central_step;
        return cycle_.error < last_correction * depth ? Progress::converged : Progress::going;
    }

private:
    /// On a line the search is cheap, and may well begin where the map is steep.
    bool repels() const {
        if (cycle_.monodromy.rows() < 2) return false;
        const auto found = modes(cycle_.monodromy, Time::discrete);
        return !found.empty() && std::abs(found.front().value) > hopeless_multiplier;
    }

    /// Goes back to where the flow itself led from the last good point.
    Progress retreat() {
        if (fallback_.empty() || ++setbacks_ > allowed_setbacks) return Progress::failed;
        cycle_.point = fallback_;
        stale_ = true;
        return Progress::going;
    }

    bool drop_falling(const std::vector<std::size_t>& free, const Vector& correction) {
        const Mask before = cycle_.face.alive;
        for (std::size_t a = 0; a < free.size(); ++a) {
            const std::size_t i = free[a];
            const bool falling =
                system_.is_population(i) && correction[static_cast<Eigen::Index>(a)] < falling_step;
            falls_[i] = falling ? falls_[i] + 1 : 0;
            // A deep cycle is also approached by long falls, but those come to an end.
            if (falls_[i] < falls_to_drop || !(system_.forced() || free.size() > 1)) continue;
            const auto k = static_cast<Eigen::Index>(a);
            if (std::abs(cycle_.monodromy(k, k) - 1) > near_unit_circle) continue;
            cycle_.face.alive &= ~bit(i);
            cycle_.point[i] = absent;
        }
        if (cycle_.face.alive == before) return false;
        stale_ = true;
        fallback_.clear();
        best_miss_ = infinite;
        setbacks_ = 0;
        return true;
    }

    DynamicalSystem& system_;
    Cycle& cycle_;
    std::vector<int> falls_;
    State fallback_;
    double best_miss_ = infinite;
    int setbacks_ = 0;
    bool stale_ = true;
};

/// Begins with the monodromy that Newton's method left.
bool find_multipliers(DynamicalSystem& system, Cycle& cycle) {
    take_multipliers(system, cycle);
    const double rough = cycle.multiplier();
    const bool critical = std::abs(rough - 1) < near_unit_circle;
    // Elsewhere the exponent does not come from the multipliers, or the cycle clearly repels.
    const bool needed = cycle.multipliers.size() > 1 && rough > resolved_multiplier && rough < 2;
    if (!critical && !needed) return true;
    for (double step = critical ? central_step : forward_step; step > shortest_difference;) {
        const double before = cycle.multiplier();
        if (!differentiate(system, cycle, step)) return false;
        take_multipliers(system, cycle);
        if (std::abs(cycle.multiplier() - before) <= multiplier_agreement * before) break;
        step /= 4;
    }
    return true;
}

}  // namespace

void take_multipliers(Cycle& cycle, const Matrix& map, const Matrix& normals) {
    const Matrix level = normals.rows() > 0 ? level_basis(normals) : Matrix();
    cycle.is_within_level = level.cols() < level.rows();
    cycle.multipliers =
        modes(cycle.is_within_level ? level.transpose() * map * level : map, Time::discrete);
    for (Mode& mode : cycle.multipliers) {
        if (cycle.is_within_level) mode.vector = level * mode.vector;
    }
}

std::optional<Cycle> shoot(DynamicalSystem& system, Cycle cycle, const State* centre) {
    cycle.multiplier_error = multiplier_noise;
    Shooter shooter(system, cycle);
    auto progress = Shooter::Progress::going;
    for (int k = 0; k < shooting_iterations && progress == Shooter::Progress::going; ++k) {
        progress = shooter.iterate();
        if (centre != nullptr &&
            system.distance(cycle.point, *centre, cycle.face.alive) < same_state)
            return {};
    }
    if (progress != Shooter::Progress::converged || !find_multipliers(system, cycle)) return {};
    if (cycle.multipliers.empty() && cycle.monodromy.size() > 0 && !cycle.is_within_level)
        return {};
    return cycle;
}

std::optional<Cycle> as_cycle(DynamicalSystem& system, Cycle cycle) {
    const auto mapped = image(system, cycle.map, cycle.point);
    if (!mapped || !differentiate(system, cycle, forward_step)) return {};
    cycle.period = mapped->t;
    cycle.error = system.distance(mapped->y, cycle.point, cycle.face.alive);
    take_multipliers(system, cycle);
    return cycle;
}

}  // namespace omegamap
