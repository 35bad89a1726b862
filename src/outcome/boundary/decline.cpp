#include "outcome/boundary/decline.hpp"

#include <algorithm>

namespace omegamap {
namespace {

/// A rate that grows as a population falls may overflow beyond this many e-folds.
constexpr double deepest_fall = 300;

/// Sets of populations whose rates depend on each other's densities.
std::vector<std::vector<Eigen::Index>> coupled_groups(const Matrix& slopes, double threshold) {
    std::vector<std::vector<Eigen::Index>> groups;
    std::vector<bool> placed(static_cast<std::size_t>(slopes.rows()));
    const auto place = [&](Eigen::Index i) {
        if (placed[static_cast<std::size_t>(i)]) return;
        placed[static_cast<std::size_t>(i)] = true;
        groups.back().push_back(i);
    };
    for (Eigen::Index first = 0; first < slopes.rows(); ++first) {
        if (placed[static_cast<std::size_t>(first)]) continue;
        groups.emplace_back();
        place(first);
        for (std::size_t next = 0; next < groups.back().size(); ++next) {
            const Eigen::Index i = groups.back()[next];
            for (Eigen::Index j = 0; j < slopes.rows(); ++j) {
                if (std::abs(slopes(i, j)) + std::abs(slopes(j, i)) > threshold) place(j);
            }
        }
    }
    return groups;
}

/// Gives coupled populations their common rate. False unless they are locked in proportion.
bool lock_groups(const Matrix& slopes, Vector& rates) {
    for (const auto& group : coupled_groups(slopes, -least_coupling * rates.maxCoeff())) {
        if (group.size() == 1) continue;
        const double mismatch = rates(group).maxCoeff() - rates(group).minCoeff();
        // One eigenvalue is 0, for sinking together. The others must pull far harder than the
        // rates differ, so that equal rates lie close by.
        const auto spectrum = modes(slopes(group, group), Time::continuous);
        if (spectrum.empty() || !(spectrum[1].value.real() < -mismatch / same_rate * 10) ||
            !(spectrum[0].value.real() < -same_rate * spectrum[1].value.real())) {
            return false;
        }
        rates(group).setConstant(rates(group).mean());
    }
    return true;
}

}  // namespace

Mask hitting_zero(DynamicalSystem& system, const Orbit& orbit) {
    const State rates = system.rates(orbit.y, orbit.t);
    Mask found = 0;
    for (std::size_t i = 0; i < system.size; ++i) {
        if (!system.is_population(i) || !(rates[i] < -singular_rate)) continue;
        const auto rate_at = [&](double level) {
            State lower = orbit.y;
            lower[i] = level;
            return system.rates(lower, orbit.t)[i];
        };
        const auto keeps_falling = [&](double length) {
            return length > deepest_fall || rate_at(orbit.y[i] - length) <= rates[i];
        };
        // A rate per head that levels off, however fast, never reaches 0: the crash after a boom.
        const double rare = std::min(orbit.y[i], system.top(i));
        if (std::ranges::all_of(ray_lengths, keeps_falling) &&
            rate_at(rare - deepest_fall) <= (1 + same_rate) * rate_at(rare - deepest_fall / 2))
            found |= bit(i);
    }
    return found;
}

bool is_refilled_in_season(DynamicalSystem& system, State y, Mask zero) {
    constexpr int phases = 256;
    const auto listed = members(zero);
    for (const std::size_t i : listed) y[i] = std::min(y[i], system.top(i) - deepest_fall);
    for (int k = 0; k < phases && zero != 0 && system.forced(); ++k) {
        const State rates = system.rates(y, system.period() * (k + 0.5) / phases);
        if (std::ranges::any_of(listed, [&](std::size_t i) { return rates[i] > singular_rate; }))
            return true;
    }
    return false;
}

std::optional<SteadyState> steady_state_without(DynamicalSystem& system, const State& y,
                                                Mask dying) {
    // What the dying still hold of a total goes to the survivors.
    State others = system.without(y, dying);
    system.restore_totals(y, others);
    auto steady = system.steady_state_near(others);
    if (steady) steady->face.gone &= ~dying;
    return steady;
}

std::optional<double> endless_decline(const State& y, Mask dying, const Drift& drift) {
    const auto listed = members(dying);
    const auto m = static_cast<Eigen::Index>(listed.size());
    const auto drift_at = [&](const Vector& shift) -> Vector {
        State moved = y;
        for (Eigen::Index k = 0; k < m; ++k) moved[listed[static_cast<std::size_t>(k)]] += shift[k];
        const auto all = drift(moved);
        Vector picked = Vector::Constant(m, Attractor::none);
        for (Eigen::Index k = 0; all && k < m; ++k)
            picked[k] = (*all)[listed[static_cast<std::size_t>(k)]];
        return picked;
    };
    Vector rates = drift_at(Vector::Zero(m));
    if (!(rates.array() < 0).all()) return {};
    if (m > 1) {
        constexpr double step = 1e-3;
        Matrix slopes(m, m);
        for (Eigen::Index j = 0; j < m; ++j) {
            slopes.col(j) =
                (drift_at(step * Vector::Unit(m, j)) - drift_at(-step * Vector::Unit(m, j))) /
                (2 * step);
        }
        if (!slopes.allFinite() || !lock_groups(slopes, rates)) return {};
    }
    // The ray is followed until the slowest has sunk far and any gap that is closing has closed.
    const double slowest = rates.maxCoeff();
    for (const double length : ray_lengths) {
        const double depth = length * std::max(1.0, -1e-3 * y[listed.front()]);
        const Vector later = drift_at(rates * (depth / -slowest));
        // A single population cannot leave its ray, so its rate may change while it stays negative.
        const bool holds =
            m == 1 ? later[0] < slowest / 2
                   : ((later - rates).array().abs() <= -same_rate * rates.array()).all();
        if (!holds) return {};
    }
    return slowest;
}

std::optional<std::pair<SteadyState, double>> declining_to_steady_state(DynamicalSystem& system,
                                                                        const State& y) {
    const Mask dying = system.rarer_than(y, negligible_depth);
    if (dying == 0) return {};
    const State rates = system.rates(y, 0);
    State without = y;
    for (const std::size_t i : members(dying)) {
        if (!(rates[i] < 0)) return {};
        without[i] = absent;
    }
    auto steady = system.steady_state_near(without);
    const Face face = system.face_of(without);
    if (!steady || steady->face != face || system.distance(steady->y, y, face.alive) > same_state)
        return {};

    const auto spectrum = system.spectrum(*steady);
    if (!spectrum || !spectrum->exponent.is_negative()) return {};
    State sinking = steady->y;
    for (const std::size_t i : members(dying)) {
        sinking[i] = y[i];
        std::ranges::copy(system.profile(y, i), system.profile(sinking, i).begin());
    }
    const auto decline =
        endless_decline(sinking, dying, [&](const State& at) { return system.rates(at, 0); });
    // A rate within rounding of 0, or one that fades with the density, decides nothing.
    constexpr double least_decline = 1e-12;
    if (!decline || *decline > -least_decline) return {};
    steady->face.gone &= ~dying;
    return std::pair{*steady, std::max(spectrum->exponent.value, *decline)};
}

bool keep_declining(DynamicalSystem& system, const State& y, Mask dying) {
    return dying == 0 || std::ranges::all_of(ray_lengths, [&](double length) {
               State lower = y;
               for (const std::size_t i : members(dying)) lower[i] -= length;
               const State rates = system.rates(lower, 0);
               return std::ranges::all_of(members(dying),
                                          [&](std::size_t i) { return rates[i] < 0; });
           });
}

}  // namespace omegamap
