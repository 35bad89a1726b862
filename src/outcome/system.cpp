#include "outcome/system.hpp"

#include <algorithm>
#include <bit>
#include <numbers>
#include <numeric>

namespace omegamap {

DynamicalSystem::DynamicalSystem(const Equations& equations, const Numerics& settings, Meter& work)
    : numerics(settings),
      meter(work),
      size(equations.size()),
      populations_(equations.populations) {}

Face DynamicalSystem::face_of(const State& y) const {
    Face face;
    for (std::size_t i = 0; i < size; ++i) (y[i] < absent_below ? face.gone : face.alive) |= bit(i);
    return face;
}

Mask DynamicalSystem::rarer_than(const State& y, double depth) const {
    Mask found = 0;
    for (std::size_t i = 0; i < size; ++i) {
        if (is_population(i) && y[i] > absent_below && y[i] < top(i) - depth) found |= bit(i);
    }
    return found;
}

std::span<const double> DynamicalSystem::profile(const State& y, std::size_t i) const {
    return y.size() > size ? std::span(y).subspan(size + i * cells_, cells_)
                           : std::span<const double>();
}

std::span<double> DynamicalSystem::profile(State& y, std::size_t i) const {
    return y.size() > size ? std::span(y).subspan(size + i * cells_, cells_) : std::span<double>();
}

State DynamicalSystem::in_cell(const State& y, std::size_t cell) const {
    State here(y.data(), y.data() + size);
    for (std::size_t i = 0; i < size && y.size() > size; ++i) {
        const double value = profile(y, i)[cell];
        here[i] = is_population(i) ? std::max(y[i] + std::log(value), absent) : y[i] + value;
    }
    return here;
}

State DynamicalSystem::without(State y, Mask populations) const {
    for (const std::size_t i : members(populations & everything())) y[i] = absent;
    return y;
}

std::vector<std::size_t> DynamicalSystem::components(Mask mask) const {
    std::vector<std::size_t> places = members(mask);
    for (const std::size_t i : members(cells_ > 0 ? mask : 0)) {
        for (std::size_t cell = 0; cell < cells_; ++cell)
            places.push_back(size + i * cells_ + cell);
    }
    return places;
}

double DynamicalSystem::scaled(const State& y, std::size_t place) const {
    if (place < size) return y[place] / scale(place);
    const std::size_t i = (place - size) / cells_;
    return is_population(i) ? std::log(y[place] + faintest_share) : y[place] / units_[i];
}

std::size_t DynamicalSystem::dimension(Mask mask) const {
    return static_cast<std::size_t>(std::popcount(mask)) * std::max<std::size_t>(cells_, 1);
}

Vector DynamicalSystem::coordinates(const State& y, Mask mask) const {
    Vector result(dimension(mask));
    double* next = result.data();
    for (const std::size_t i : members(mask)) {
        if (cells_ == 0) *next++ = scaled(y, i);
        for (std::size_t cell = 0; cell < cells_; ++cell)
            *next++ = scaled(y, i) + scaled(y, size + i * cells_ + cell);
    }
    return result;
}

Vector DynamicalSystem::difference(const State& a, const State& b, Mask mask) const {
    Vector result(dimension(mask));
    double* next = result.data();
    for (const std::size_t i : members(mask)) {
        const double shift = (a[i] - b[i]) / scale(i);
        if (cells_ == 0) *next++ = shift;
        for (std::size_t k = size + i * cells_; k < size + (i + 1) * cells_; ++k)
            *next++ = shift + (scaled(a, k) - scaled(b, k));
    }
    return result;
}

State DynamicalSystem::displaced(State y, Mask mask, const Vector& offset) const {
    const double* next = offset.data();
    for (const std::size_t i : members(mask)) {
        if (cells_ == 0) {
            y[i] += scale(i) * *next++;
            continue;
        }
        double mean = 0;
        for (double& value : profile(y, i)) {
            value = is_population(i) ? (value + faintest_share) * std::exp(*next)
                                     : value + *next * units_[i];
            mean += value / static_cast<double>(cells_);
            ++next;
        }
        if (is_population(i)) mean /= 1 + faintest_share;
        y[i] += is_population(i) ? std::log(mean) : mean;
        for (double& value : profile(y, i))
            value = is_population(i) ? std::max(0.0, value / mean - faintest_share) : value - mean;
    }
    return y;
}

State DynamicalSystem::perturbed(State y, Mask mask, double length, std::size_t turn) const {
    const auto all = directions(std::popcount(mask), static_cast<int>(turn));
    const Vector& along = all[all.size() - 1 - turn % 2];
    if (cells_ == 0) return displaced(std::move(y), mask, length * along);
    // With a ripple, which has a part in every mode.
    Vector offset = random_vector(dimension(mask), turn);
    offset /= 4 * offset.lpNorm<Eigen::Infinity>();
    offset += along.transpose().replicate(static_cast<Eigen::Index>(cells_), 1).reshaped();
    return displaced(std::move(y), mask, length * offset);
}

double DynamicalSystem::distance(const State& a, const State& b, Mask mask, double limit) const {
    double largest = 0;
    for (std::size_t i = 0; i < size; ++i) {
        if (has(mask, i)) largest = std::max(largest, std::abs(a[i] - b[i]) / scale(i));
    }
    if (cells_ == 0 || a.size() == size || b.size() == size) return largest;
    for (std::size_t k = size; k < state_size() && largest <= limit; ++k) {
        const std::size_t i = (k - size) / cells_;
        if (!has(mask, i)) continue;
        const double gap = std::abs((a[i] - b[i]) / scale(i) + (scaled(a, k) - scaled(b, k)));
        if (std::isnan(gap)) return infinite;
        largest = std::max(largest, gap);
    }
    return largest;
}

Matrix DynamicalSystem::total_gradients(const std::vector<std::size_t>& variables,
                                        const Vector& sizes) const {
    Matrix gradients = totals(Eigen::all, variables) * sizes.asDiagonal();
    if (variables.empty()) return gradients;
    for (auto row : gradients.rowwise()) row.stableNormalize();
    return gradients;
}

Matrix DynamicalSystem::total_gradients(const State& y, Mask mask) const {
    const std::vector<double> x = values(y);
    const std::size_t count = dimension(1);
    std::vector<std::size_t> variables;
    Vector sizes(dimension(mask));
    double* next = sizes.data();
    for (const std::size_t i : members(mask)) {
        variables.insert(variables.end(), count, i);
        for (std::size_t k = i * count; k < (i + 1) * count; ++k)
            *next++ = is_population(i) ? x[k] : scale(i);
    }
    return total_gradients(variables, sizes);
}

void DynamicalSystem::restore_totals(const State& start, State& y) {
    // The change might leave a protected boundary's distance, or the surface of a switch.
    if (totals.rows() == 0 || equations().distances != 0 || field().pieces() != nullptr) return;
    const auto n = static_cast<Eigen::Index>(size);
    const std::vector<double> was = means(start), now = means(y);
    Matrix slopes = totals;
    Vector drift = totals * (Vector::Map(was.data(), n) - Vector::Map(now.data(), n));
    for (std::size_t i = 0; i < size; ++i)
        slopes.col(static_cast<Eigen::Index>(i)) *= is_population(i) ? now[i] : scale(i);
    for (Eigen::Index k = 0; k < drift.size(); ++k) {
        drift[k] /= slopes.row(k).norm();
        slopes.row(k).normalize();
    }
    const Vector change = slopes.transpose() * solve(slopes * slopes.transpose(), drift);
    if (!(change.norm() < largest_total_drift)) return;
    for (std::size_t i = 0; i < size; ++i) y[i] += change[static_cast<Eigen::Index>(i)] * scale(i);
}

std::vector<double> DynamicalSystem::means(const State& y) const {
    std::vector<double> x(size);
    for (std::size_t i = 0; i < size; ++i) x[i] = is_population(i) ? std::exp(y[i]) : y[i];
    return x;
}

std::vector<double> DynamicalSystem::densities(const State& y, Mask mask) const {
    std::vector<double> x;
    for (const std::size_t i : members(mask & populations_)) x.push_back(std::exp(y[i]));
    return x;
}

std::vector<double> DynamicalSystem::values(const State& y) const {
    std::vector<double> levels = means(y), x;
    if (cells_ == 0) return levels;
    for (std::size_t i = 0; i < size; ++i) {
        for (const double value : profile(y, i))
            x.push_back(is_population(i) ? levels[i] * value : levels[i] + value);
        x.resize((i + 1) * cells_, levels[i]);
    }
    return x;
}

State DynamicalSystem::state_of(std::span<const double> values) const {
    const std::size_t count = values.size() / size;
    State y(state_size());
    for (std::size_t i = 0; i < size; ++i) {
        const auto own = values.subspan(i * count, count);
        const double mean = std::reduce(own.begin(), own.end()) / static_cast<double>(count);
        y[i] = is_population(i) ? std::max(std::log(mean), absent) : mean;
        for (std::size_t cell = 0; cell < cells_; ++cell) {
            profile(y, i)[cell] = !is_population(i) ? own[cell] - mean
                                  : mean > 0        ? own[cell] / mean
                                                    : 1;
        }
    }
    return y;
}

Attractor DynamicalSystem::attractor(const Face& face, Motion motion) const {
    Attractor made;
    made.motion = motion;
    made.survivors = face.alive;
    made.outcome = face.alive != everything()   ? Outcome::extinction
                   : motion == Motion::steady   ? Outcome::equilibrium
                   : motion == Motion::periodic ? Outcome::limit_cycle
                                                : Outcome::persistence;
    for (std::size_t i = 0; i < size; ++i) {
        const bool alive = has(face.alive, i);
        made.min.push_back(alive ? infinite : 0);
        made.max.push_back(alive ? -infinite : 0);
        made.mean.push_back(alive ? Attractor::none : 0);
        made.log10_min.push_back(!is_population(i) ? Attractor::none
                                 : alive           ? infinite
                                                   : -infinite);
    }
    return made;
}

void DynamicalSystem::include(Attractor& attractor, const State& y) const {
    for (std::size_t i = 0; i < size; ++i) {
        if (!has(attractor.survivors, i)) continue;
        double low = y[i], high = y[i];
        if (!profile(y, i).empty()) {
            const auto [least, most] = std::ranges::minmax(profile(y, i));
            low += is_population(i) ? std::log(least) : least;
            high += is_population(i) ? std::log(most) : most;
        }
        if (is_population(i)) {
            attractor.log10_min[i] = std::min(attractor.log10_min[i], low * std::numbers::log10e);
            low = std::exp(low);
            high = cells_ > 0 ? std::exp(high) : low;
        }
        attractor.min[i] = std::min(attractor.min[i], low);
        attractor.max[i] = std::max(attractor.max[i], high);
    }
}

Attractor DynamicalSystem::steady_attractor(const SteadyState& steady, double exponent) const {
    Attractor made = attractor(steady.face, Motion::steady);
    include(made, steady.y);
    made.mean = means(steady.y);
    made.exponent = exponent;
    made.error = steady.error;
    made.trace = {{0}, values(steady.y), std::vector<double>(dimension(everything()))};
    return made;
}

}  // namespace omegamap
