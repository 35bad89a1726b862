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

TEST(Appetite, GrowsToASecondOfWorkAndFallsWithTheCost) {
    Appetite appetite(2, 10, 1 << 20);
    std::uint64_t size = appetite.request(0, 0).most;
    EXPECT_EQ(size, 2);
    for (int tile = 0; tile < 10; ++tile) {
        appetite.received(size, 1'000'000);
        size = appetite.request(1000, 1).most;
    }
    EXPECT_EQ(size, 2000);
    EXPECT_EQ(appetite.request(2, 20).most, 2);
}

TEST(Appetite, AsksAheadExceptForTheLastItems) {
    Appetite appetite(2, 10, 1000);
    appetite.received(100, 5000);
    EXPECT_FALSE(appetite.is_hungry({98, 2}));
    EXPECT_TRUE(appetite.is_hungry({50, 2}));
    appetite.received(2, 5);
    EXPECT_FALSE(appetite.is_hungry({0, 2}));
    EXPECT_TRUE(appetite.is_hungry({0, 1}));
}

TEST(Appetite, WaitsForWritesThatCannotKeepUp) {
    const Appetite appetite(2, 10, 1000);
    EXPECT_TRUE(appetite.is_hungry({.ripe = 1}));
    EXPECT_FALSE(appetite.is_hungry({.ripe = 10}));
}

}  // namespace
}  // namespace omegamap
