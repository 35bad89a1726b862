// CTest runs these alone, and again under mpirun on three ranks.
#include "survey/parallel/parallel_map.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <atomic>
#include <ctime>
#include <set>
#include <thread>

#include "omegamap/error.hpp"
#include "scratch.hpp"
#include "survey/process/clock.hpp"

namespace omegamap {
namespace {

using namespace std::chrono_literals;

std::string squared(std::uint64_t item) { return item == 3 ? "" : std::to_string(item * item); }

/// Goes on for ever unless interrupted.
std::optional<std::string> endless(const Interrupt& interrupt) {
    while (!interrupt()) std::this_thread::sleep_for(1ms);
    return {};
}

TEST(ParallelMap, EveryRankGetsEveryResultAndEachIsComputedOnce) {
    const World world;
    for (const std::uint64_t items : {0, 1, 2, 7, 20'000}) {
        std::atomic<std::uint64_t> calls = 0;
        const MapResults all =
            parallel_map(world, items, [&](std::size_t thread, auto item, const auto&) {
                EXPECT_LT(thread, world.threads());
                ++calls;
                return squared(item);
            });
        EXPECT_FALSE(all.stopped);
        ASSERT_EQ(all.results.size(), items);
        for (std::uint64_t i = 0; i < items; ++i) ASSERT_EQ(all.results[i], squared(i));
        std::uint64_t total = 0;
        for (const auto& part : world.gather(std::to_string(calls))) total += std::stoull(part);
        EXPECT_EQ(total, items);
    }
}

TEST(ParallelMap, EveryThreadOfEveryRankWorksAndNoneSpinsWhileItWaits) {
    const World world;
    const int threads = world.size() * static_cast<int>(world.threads());
    const Scratch own;
    const std::filesystem::path meeting = world.broadcast(own / "");
    const std::clock_t before = std::clock();
    const Stopwatch watch;
    const MapResults all =
        parallel_map(world, 8 * threads, [&](std::size_t thread, auto, const auto&) {
            std::string name = std::to_string(world.rank()) + " " + std::to_string(thread);
            // No item ends until every thread has one, however late some of them start.
            std::ofstream(meeting / name).close();
            do {
                std::this_thread::sleep_for(60ms);
            } while (std::distance(std::filesystem::directory_iterator(meeting), {}) < threads &&
                     watch.seconds() < 60);
            return name;
        });
    EXPECT_EQ(std::set(all.results.begin(), all.results.end()).size(), threads);
    EXPECT_LT(static_cast<double>(std::clock() - before) / CLOCKS_PER_SEC, watch.seconds() / 4);
}

TEST(ParallelMap, AStopOnOneRankInterruptsAllAndKeepsWhatIsFinished) {
    const World world;
    std::atomic<int> calls = 0;
    std::vector<char> is_finished(1000);
    const MapResults all = parallel_map(
        world, is_finished.size(),
        [&](auto, auto item, const Interrupt& interrupt) -> std::optional<std::string> {
            if (++calls > 5) return endless(interrupt);
            is_finished[item] = 1;
            return squared(item);
        },
        [&] { return world.rank() == world.size() - 1 && calls > 5; });
    EXPECT_TRUE(all.stopped);
    const std::vector<std::string> ranks = world.gather({is_finished.begin(), is_finished.end()});
    EXPECT_EQ(std::ranges::count(ranks.back(), 1), 5);
    for (std::uint64_t i = 0; i < is_finished.size(); ++i) {
        const bool is_kept = std::ranges::any_of(ranks, [&](const auto& rank) { return rank[i]; });
        EXPECT_EQ(all.results[i], is_kept ? std::optional(squared(i)) : std::nullopt);
    }
}

TEST(ParallelMap, AnErrorOnOneRankIsThrownOnAll) {
    const World world;
    const auto compute = [&](auto, auto, const Interrupt& interrupt) {
        if (world.rank() == world.size() - 1) throw InputError("no good");
        return endless(interrupt);
    };
    try {
        parallel_map(world, 1000, compute);
        FAIL();
    } catch (const InputError& error) {
        EXPECT_TRUE(std::string(error.what()).ends_with("no good"));
    }
}

}  // namespace
}  // namespace omegamap
