#include "outcome/ode/scene.hpp"

#include <algorithm>
#include <bit>
#include <numbers>

namespace omegamap {

std::vector<std::size_t> members(Mask mask) {
    std::vector<std::size_t> found;
    for (; mask != 0; mask &= mask - 1)
        found.push_back(static_cast<std::size_t>(std::countr_zero(mask)));
    return found;
}

Scene::Scene(System system, const Numerics& settings, Meter& work)
    : numerics(settings),
      meter(work),
      herd(std::move(system), work, settings.second_opinion),
      size(herd.field().size()),
      populations_(herd.field().system().populations()) {}

void Scene::bind(std::span<const double> parameters, const Forcing& forcing,
                 const std::vector<double>& units) {
    parameters_.assign(parameters.begin(), parameters.end());
    units_ = units;
    field().bind(parameters, forcing, units);
    period_ = field().period();
}

Herd& Scene::framed(std::size_t vectors) {
    auto& kept = framed_.at(vectors - 1);
    if (!kept) {
        kept = std::make_unique<Herd>(field().system().with_frame(vectors), meter,
                                      numerics.second_opinion);
    }
    kept->field().bind(parameters_, field().forcing(), units_);
    return *kept;
}

State Scene::with_frame(const State& y, Mask alive, std::size_t vectors) const {
    State framed = y;
    framed.resize(size * (1 + vectors), absent);
    framed.push_back(0);
    // Two rows of a cosine transform: orthonormal, and along no axis.
    const auto live = members(alive);
    const auto count = static_cast<double>(live.size());
    for (std::size_t j = 0; j < live.size(); ++j) {
        for (std::size_t k = 0; k < vectors; ++k) {
            const double angle = std::numbers::pi / count * (static_cast<double>(j) + 0.5) *
                                 (static_cast<double>(k) + 0.5);
            framed[(k + 1) * size + live[j]] = std::sqrt(2 / count) * std::cos(angle);
        }
    }
    return framed;
}

Face Scene::face_of(const State& y) const {
    Face face;
    for (std::size_t i = 0; i < size; ++i) (y[i] < absent_below ? face.gone : face.alive) |= bit(i);
    return face;
}

double Scene::fine_tolerance() const {
    // Three more digits cover differencing the return map; rounding allows no more than 1e-13.
    return std::clamp(numerics.tolerance * 1e-3, 1e-13, 1e-10);
}

double Scene::distance(const State& a, const State& b, Mask mask) const {
    double largest = 0;
    for (std::size_t i = 0; i < size; ++i) {
        if (has(mask, i)) largest = std::max(largest, std::abs(a[i] - b[i]) / scale(i));
    }
    return largest;
}

void Scene::interpolate_crossing(const Step& step, const Section& section, State& y) const {
    const double theta = forced() ? 1 : step.fraction_at(section);
    y.resize(size);
    for (std::size_t i = 0; i < size; ++i) y[i] = step.interpolate(i, theta);
}

std::vector<double> Scene::plain(const State& y) const {
    std::vector<double> x(size);
    for (std::size_t i = 0; i < size; ++i) x[i] = is_population(i) ? std::exp(y[i]) : y[i];
    return x;
}

Attractor Scene::attractor(const Face& face, Motion motion) const {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    Attractor made;
    made.motion = motion;
    made.survivors = face.alive;
    made.outcome = face.alive != everything()   ? Outcome::extinction
                   : motion == Motion::steady   ? Outcome::equilibrium
                   : motion == Motion::periodic ? Outcome::limit_cycle
                                                : Outcome::persistence;
    for (std::size_t i = 0; i < size; ++i) {
        const bool alive = has(face.alive, i);
        made.min.push_back(alive ? infinity : 0);
        made.max.push_back(alive ? -infinity : 0);
        made.mean.push_back(alive ? Attractor::none : 0);
        made.log10_min.push_back(!is_population(i) ? Attractor::none
                                 : alive           ? infinity
                                                   : -infinity);
    }
    return made;
}

void Scene::include(Attractor& attractor, const State& y) const {
    for (std::size_t i = 0; i < size; ++i) {
        if (!has(attractor.survivors, i)) continue;
        const double x = is_population(i) ? std::exp(y[i]) : y[i];
        attractor.min[i] = std::min(attractor.min[i], x);
        attractor.max[i] = std::max(attractor.max[i], x);
        if (is_population(i)) {
            attractor.log10_min[i] = std::min(attractor.log10_min[i], y[i] * std::numbers::log10e);
        }
    }
}

}  // namespace omegamap
