#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "flow/field.hpp"
#include "flow/meter.hpp"
#include "flow/pair.hpp"
#include "flow/watch.hpp"

namespace omegamap {

/// Follows many riders at once in SIMD lanes, with a step size per lane. A lane is refilled as soon
/// as its rider stops, and no rider's path depends on the others.
class Lanes {
public:
    /// The field and the meter must outlive the lanes.
    Lanes(Field& field, Meter& meter, const Pair& pair);
    ~Lanes();

    /// Follows each rider until it halts or has had `work` more.
    void run(std::span<Rider* const> riders, const Watch& watch, double tolerance,
             std::uint64_t work);

    const char* instruction_set() const;

private:
    class Engine;
    std::unique_ptr<Engine> engine_;
};

}  // namespace omegamap
