#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>

#include "flow/events.hpp"
#include "flow/lane_variables.hpp"
#include "flow/meter.hpp"
#include "flow/pair.hpp"

namespace omegamap {

template <class Real>
class LaneEngine;

/// Whether lanes can hold this system's populations as densities.
bool admits_densities(const System& system);

/// Follows many orbits at once in SIMD lanes, with a step size per lane. A lane is refilled as soon
/// as its orbit stops, and no orbit's path depends on the others.
///
/// In single precision no component may be absent, and an orbit halts as `escaped` or `failed`
/// where that precision will not do.
template <class Real>
class Lanes {
public:
    /// The field and the meter must outlive the lanes.
    Lanes(Field& field, Meter& meter, const Pair& pair);
    ~Lanes();

    /// Follows each orbit until it halts or has had about `work` more, or only `spared` are left.
    /// Those that densities cannot hold go on in logarithms. Returns the operations, roughly.
    double run(std::span<Orbit* const> orbits, const Events& events, double tolerance,
               std::uint64_t work, Variables kind = Variables::logarithms, std::size_t spared = 0);

    /// The operations for a unit of work in one lane, roughly.
    double cost(Variables kind);
    const char* instruction_set();

private:
    LaneEngine<Real>& engine(Variables kind);

    Field& field_;
    Meter& meter_;
    Pair pair_;
    std::array<std::unique_ptr<LaneEngine<Real>>, 2> engines_;
};

}  // namespace omegamap
