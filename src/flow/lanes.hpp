#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "flow/field.hpp"
#include "flow/meter.hpp"
#include "flow/watch.hpp"

namespace omegamap {

/// Follows many riders at once in SIMD lanes, by Odeint's Dormand-Prince 5(4) stepper with a
/// step size per lane. A lane is refilled as soon as its rider stops, and no rider's path depends
/// on the others.
class Lanes {
public:
    /// Both must outlive the lanes.
    Lanes(Field& field, Meter& meter);
    ~Lanes();

    /// Follows each rider until it halts or has tried `steps` more steps.
    void run(std::span<Rider* const> riders, const Watch& watch, double tolerance,
             std::uint64_t steps);

    const char* instruction_set() const;

private:
    class Engine;
    std::unique_ptr<Engine> engine_;
};

}  // namespace omegamap
