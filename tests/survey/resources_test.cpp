#include <gtest/gtest.h>

#include "survey/estimate/job_size.hpp"
#include "survey/process/threads.hpp"

namespace omegamap {
namespace {

std::pair<int, int> nodes_and_threads(double core_hours, std::uint64_t points,
                                      std::uint64_t cores) {
    const JobSize job = suggest_job(3600 * core_hours, 0, points, cores);
    return {static_cast<int>(job.nodes), static_cast<int>(job.threads)};
}

TEST(JobSizes, AJobTakesFewNodesAndFillsThem) {
    // 80 cores for two hours.
    EXPECT_EQ(nodes_and_threads(160, 1'000'000, 16), std::pair(5, 16));
    EXPECT_EQ(nodes_and_threads(160, 1'000'000, 128), std::pair(1, 128));
    EXPECT_EQ(nodes_and_threads(160, 1'000'000, 48), std::pair(2, 48));
    EXPECT_EQ(nodes_and_threads(1e6, 1'000'000, 128), std::pair(8, 128));
    // 75 minutes, half as much again, and ten to spare.
    EXPECT_EQ(suggest_job(3600 * 160, 0, 1'000'000, 128).minutes, 123);
    EXPECT_EQ(suggest_job(3600e6, 0, 1'000'000, 128).minutes, 24 * 60);
}

TEST(JobSizes, NoCoreIsAskedForThatWouldHaveNoWork) {
    EXPECT_EQ(nodes_and_threads(1000, 17, 128), std::pair(1, 17));
    EXPECT_EQ(nodes_and_threads(0.001, 4096, 128), std::pair(1, 1));
    EXPECT_EQ(nodes_and_threads(0, 1, 128), std::pair(1, 1));
}

TEST(Threads, StackSizesAreReadAsOpenMpReadsThem) {
    EXPECT_EQ(stack_bytes("2000500B"), 2000500);
    EXPECT_EQ(stack_bytes(" 3000 k "), 3000 * 1024);
    EXPECT_EQ(stack_bytes("20000"), 20000 * 1024);
    EXPECT_EQ(stack_bytes("4000G"), std::size_t{4000} << 30);
    for (const char* bad : {"", "G", "1T", "1 GB", "1.5G", "99999999999999G"}) {
        EXPECT_EQ(stack_bytes(bad), std::nullopt) << bad;
    }
}

}  // namespace
}  // namespace omegamap
