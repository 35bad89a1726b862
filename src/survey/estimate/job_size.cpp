#include "survey/estimate/job_size.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <set>
#include <string>

namespace omegamap {
namespace {

/// Enough nodes to finish in about this time, but no more than a queue readily gives...
constexpr double wanted_job_seconds = 2 * 3600, most_job_cores = 1024, most_job_nodes = 64;
/// ...and no core for less work than this, since the job's start takes as long.
constexpr double least_core_seconds = 60;
/// The limit allows for a slower machine, and for the warning that the script asks for.
constexpr double time_margin = 1.5, spare_minutes = 10;
/// Most queues allow a day. A longer job requeues itself.
constexpr double most_minutes = 24 * 60;

}  // namespace

JobSize suggest_job(double core_seconds, double slowest, std::uint64_t points,
                    std::uint64_t cores_per_node) {
    const auto cores = static_cast<double>(cores_per_node);
    const double useful =
        std::clamp(std::ceil(core_seconds / least_core_seconds), 1.0, static_cast<double>(points));
    const double wanted = std::min({core_seconds / wanted_job_seconds, useful, most_job_cores});
    const double nodes = std::clamp(std::ceil(wanted / cores), 1.0, most_job_nodes);
    const double threads = std::min(cores, std::ceil(useful / nodes));
    const double seconds = core_seconds / (nodes * threads) + slowest;
    return {static_cast<std::uint64_t>(nodes), static_cast<std::uint64_t>(threads),
            std::min(std::ceil(time_margin * seconds / 60) + spare_minutes, most_minutes)};
}

std::uint64_t cores_of_this_node() {
    // The hardware threads of one core have the same list.
    std::set<std::string> cores;
    for (long cpu = 0, cpus = sysconf(_SC_NPROCESSORS_CONF); cpu < cpus; ++cpu) {
        std::ifstream file(
            fmt::format("/sys/devices/system/cpu/cpu{}/topology/thread_siblings_list", cpu));
        if (std::string siblings; file >> siblings) cores.insert(siblings);
    }
    if (!cores.empty()) return cores.size();
    return std::max(sysconf(_SC_NPROCESSORS_ONLN), 1L);
}

}  // namespace omegamap
