// Works through numbered items on all ranks and threads, in tiles handed out on demand.
#pragma once

#include "survey/parallel/thread_team.hpp"
#include "survey/process/world.hpp"

namespace omegamap {

struct Job {
    std::vector<Tile> work;  ///< only rank 0's is used
    Compute compute;
    /// Takes results on the main thread of the rank that computed them. If that may be slow,
    /// it calls `poll` often, so that requests for work are made and answered meanwhile.
    std::function<void(const ResultBlock&, const std::function<void()>& poll)> keep;
    /// If it is true on any rank, all stop, and keep what is finished.
    Interrupt stop{};
    /// Told on rank 0, often, how many items all ranks have finished.
    std::function<void(std::uint64_t)> progress{};
    /// Items in a tile; 0 to fit it to their cost.
    std::uint64_t tile = 0;
    /// A bound on fitted tiles, and so on memory.
    std::uint64_t largest_tile = 1 << 16;
};

/// Collective. Returns how many items were finished and kept. An exception on one rank stops all,
/// and then all throw it.
std::uint64_t dispatch(const World& world, const Job& job);

}  // namespace omegamap
