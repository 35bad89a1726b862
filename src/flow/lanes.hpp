#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "flow/events.hpp"
#include "flow/field.hpp"
#include "flow/meter.hpp"
#include "flow/pair.hpp"

namespace omegamap {

/// Follows many orbits at once in SIMD lanes, with a step size per lane. A lane is refilled as soon
/// as its orbit stops, and no orbit's path depends on the others.
class Lanes {
public:
    /// The field and the meter must outlive the lanes.
    Lanes(Field& field, Meter& meter, const Pair& pair);
    ~Lanes();

    /// Follows each orbit until it halts or has had `work` more.
    void run(std::span<Orbit* const> orbits, const Events& events, double tolerance,
             std::uint64_t work);

    const char* instruction_set() const;

private:
    class Engine;
    std::unique_ptr<Engine> engine_;
};

}  // namespace omegamap
