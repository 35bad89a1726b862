// A parallel map in slices of a few seconds, between which its results can be saved.
#pragma once

#include "survey/parallel/parallel_map.hpp"
#include "survey/process/clock.hpp"

namespace omegamap {

class SlicedMap {
public:
    /// Collective. The world must outlive this.
    explicit SlicedMap(const World& world);

    /// Collective. As `parallel_map`, but for the first items only: as many as fill a slice, at the
    /// rate of the last one.
    MapResults next(std::uint64_t items, const Compute& compute, const Interrupt& stop);

private:
    const World* world_;
    std::uint64_t least_ = 0;
    std::uint64_t size_ = 0;
    Stopwatch age_;
};

}  // namespace omegamap
