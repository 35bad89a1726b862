// CTest runs these alone, and again under mpirun on three ranks.
#include "survey/parallel/dispatch.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <thread>

namespace omegamap {
namespace {

/// Calls `poll` until the condition holds, which a minute is ample for.
bool poll_until(const std::function<void()>& poll, const std::function<bool()>& condition) {
    for (const Stopwatch watch; !condition(); poll()) {
        if (watch.seconds() > 60) return false;
        std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
    return true;
}

TEST(Dispatch, WorkGoesOnDuringAWriteButDoesNotPileUp) {
    const World world;
    const std::uint64_t tile = world.threads(), items = 40 * tile * world.size();
    std::atomic<std::uint64_t> computed = 0;
    std::uint64_t kept = 0, most_unkept = 0, finished_by_all = 0;
    Job job{.work = {{0, items}},
            .compute =
                [&](auto, auto, const auto&) {
                    ++computed;
                    return std::string();
                },
            .keep = {},
            .progress = [&](std::uint64_t finished) { finished_by_all = finished; },
            .tile = tile};
    job.keep = [&](const ResultBlock& block, const std::function<void()>& poll) {
        // The master's first write lasts until it has heard of more than the ranks had in hand:
        // of four tiles if it is alone, and else of half of all the work.
        if (world.is_root() && kept == 0) {
            const std::uint64_t goal = world.size() == 1 ? 4 * tile : items / 2;
            EXPECT_TRUE(poll_until(poll, [&] { return finished_by_all >= goal; }));
        }
        most_unkept = std::max(most_unkept, computed - kept);
        kept += block.results.size();
    };
    EXPECT_EQ(dispatch(world, job), items);
    // Those being written, and as many again: four unwritten tiles, and one on each thread and
    // waiting.
    EXPECT_LE(most_unkept, 2 * (4 + world.threads() + 2) * tile);
}

TEST(ThreadTeam, TilesThatFollowEachOtherAreCollectedAsOne) {
    std::atomic<bool> is_held = true;
    const auto compute = [&](auto, std::uint64_t item, const auto&) {
        while (item > 0 && is_held) std::this_thread::yield();
        return std::string();
    };
    ThreadTeam team(1, compute, RequestPolicy(1, 1, 100), 10);
    const auto until_finished = [&](std::uint64_t count) {
        return poll_until([] {}, [&] { return team.finished() == count; });
    };
    team.add({0, 1}, 0);
    EXPECT_TRUE(until_finished(1));
    // The third would make too large a batch, and the fourth does not follow.
    for (const Tile tile : {Tile{1, 4}, {5, 6}, {11, 1}, {20, 2}}) team.add(tile, 0);
    is_held = false;
    EXPECT_TRUE(until_finished(14));
    std::vector<std::size_t> sizes;
    for (const ResultBlock& block : team.collect()) sizes.push_back(block.results.size());
    EXPECT_EQ(sizes, (std::vector<std::size_t>{1, 10, 1, 2}));
}

}  // namespace
}  // namespace omegamap
