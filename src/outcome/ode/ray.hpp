// Orbits that leave every compact set of logarithms: to infinity, to zero in finite time, or
// into a boundary where the equations have no linearisation. Each is judged by following the
// rates along the ray that the orbit is on, far beyond where it has got to.
#pragma once

#include <functional>
#include <optional>

#include "outcome/ode/rest.hpp"

namespace omegamap {

/// For a rider that passed the escape size or whose steps collapsed: whether it goes to infinity.
bool escapes(Scene& scene, const Rider& rider);

/// For a rider whose steps collapsed: the populations that are hitting zero.
Mask hitting_zero(Scene& scene, const Rider& rider);

/// The populations of `y` that are `depth` e-folds below their start box, but not absent.
Mask rarer_than(const Scene& scene, const State& y, double depth);

/// The rates of change of a state's logarithms, or their change over one return.
using Drift = std::function<std::optional<State>(const State&)>;

/// The slowest rate of decline, if the populations of `dying` decline for ever at the rates that
/// they have now: their proportions are stable, or drift apart without any coming back.
std::optional<double> endless_decline(const State& y, Mask dying, const Drift& drift);

/// The steady boundary state that an autonomous rider is sinking into, with its exponent.
std::optional<std::pair<Rest, double>> sinking_to_rest(Scene& scene, const State& y);

}  // namespace omegamap
