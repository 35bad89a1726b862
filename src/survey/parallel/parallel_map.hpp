// A parallel map whose results every rank gets.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "outcome/classifier.hpp"
#include "survey/process/world.hpp"

namespace omegamap {

/// The result of one item, as bytes. `thread` is below `World::threads()`, for work space; no two
/// calls at once have the same. It may give up, with no result, only when `interrupt` says so.
using Compute = std::function<std::optional<std::string>(std::size_t thread, std::uint64_t item,
                                                         const Interrupt& interrupt)>;

struct MapResults {
    /// By item. If the map was stopped, those not finished are empty.
    std::vector<std::optional<std::string>> results;
    /// Some rank was told to stop, and so every rank should, even if all results are there.
    bool stopped = false;
};

/// Collective: computes items 0 to `items - 1` on all ranks and threads, and returns the same on
/// every rank. If a result depends on its item alone, nothing depends on ranks or threads. `stop`
/// is asked on the main thread: see survey/process/stop.hpp. If an item throws, every rank throws.
/// A call costs a few milliseconds, and an item a fraction of a microsecond.
MapResults parallel_map(const World& world, std::uint64_t items, const Compute& compute,
                        const Interrupt& stop = {});

}  // namespace omegamap
