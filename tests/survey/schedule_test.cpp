#include "survey/parallel/schedule.hpp"

#include <gtest/gtest.h>

namespace omegamap {
namespace {

TEST(Schedule, HandsOutEachItemOnceInTilesThatShrink) {
    Schedule schedule({{5, 3}, {9, 0}, {100, 10'000}}, 4);
    EXPECT_EQ(schedule.next({1, 500}).count, 3);
    Tile last{100, 0};
    for (Tile tile; (tile = schedule.next({1, 500})).count > 0; last = tile) {
        EXPECT_EQ(tile.first, last.end());
        EXPECT_LE(tile.count, last.count == 0 ? 500 : last.count);
    }
    EXPECT_EQ(last.end(), 10'100);
    EXPECT_EQ(last.count, 1);
    EXPECT_EQ(schedule.left(), 0);
}

TEST(Schedule, AFixedSizeIsKept) {
    Schedule schedule({{0, 10}}, 4, 7);
    EXPECT_EQ(schedule.next({1, 2}).count, 7);
    EXPECT_EQ(schedule.next({1, 2}).count, 3);
}

TEST(RequestPolicy, GrowsToASecondOfWorkAndFallsWithTheCost) {
    RequestPolicy policy(2, 10, 1 << 20);
    std::uint64_t size = policy.request(0, 0).most;
    EXPECT_EQ(size, 2);
    for (int tile = 0; tile < 10; ++tile) {
        policy.received(size, 1'000'000);
        size = policy.request(1000, 1).most;
    }
    EXPECT_EQ(size, 2000);
    EXPECT_EQ(policy.request(2, 20).most, 2);
}

TEST(RequestPolicy, AsksAheadExceptForTheLastItems) {
    RequestPolicy policy(2, 10, 1000);
    policy.received(100, 5000);
    EXPECT_FALSE(policy.needs_work({98, 2}));
    EXPECT_TRUE(policy.needs_work({50, 2}));
    policy.received(2, 5);
    EXPECT_FALSE(policy.needs_work({0, 2}));
    EXPECT_TRUE(policy.needs_work({0, 1}));
}

TEST(RequestPolicy, WaitsForWritesThatCannotKeepUp) {
    const RequestPolicy policy(2, 10, 1000);
    EXPECT_TRUE(policy.needs_work({.unwritten = 1}));
    EXPECT_FALSE(policy.needs_work({.unwritten = 10}));
}

}  // namespace
}  // namespace omegamap
