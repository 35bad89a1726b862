#include "survey/parallel/sliced_map.hpp"

#include <algorithm>

namespace omegamap {
namespace {

/// A kill loses a slice, and threads idle at the end of each. So slices lengthen as the job ages.
constexpr double shortest_slice_seconds = 3, longest_slice_seconds = 60;
constexpr double slices_per_age = 20;
/// With fewer, most of a slice would be the wait for its slowest item.
constexpr std::uint64_t least_items_per_thread = 4;
/// A few cheap items earn only so much trust.
constexpr std::uint64_t slice_growth = 4;

}  // namespace

SlicedMap::SlicedMap(const World& world) : world_(&world) {
    for (const std::string& threads : world.gather(std::to_string(world.threads())))
        least_ += least_items_per_thread * std::stoull(threads);
    size_ = least_;
}

MapResults SlicedMap::next(std::uint64_t items, const Compute& compute, const Interrupt& stop) {
    const std::uint64_t count = std::min(items, size_);
    const Stopwatch watch;
    MapResults results = parallel_map(*world_, count, compute, stop);
    const double seconds =
        std::clamp(age_.seconds() / slices_per_age, shortest_slice_seconds, longest_slice_seconds);
    const double fitting = static_cast<double>(count) * seconds / watch.seconds();
    const auto trusted = static_cast<double>(std::max(size_, slice_growth * count));
    const auto size = std::max(least_, static_cast<std::uint64_t>(std::min(trusted, fitting)));
    // The ranks' clocks differ, and they must agree.
    size_ = std::stoull(world_->broadcast(std::to_string(size)));
    return results;
}

}  // namespace omegamap
