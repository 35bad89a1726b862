#include "survey/parallel/schedule.hpp"

#include <algorithm>
#include <utility>

namespace omegamap {
namespace {

/// Long enough to make a tile's message and its writes negligible, short enough to lose.
constexpr double tile_seconds = 1;
/// A shorter tile is finished before the answer to the next request can have come.
constexpr double shortest_tile_seconds = 0.01;
/// Costs differ a thousandfold between regions, so a few cheap items earn only so much trust.
constexpr std::uint64_t tile_growth = 4;
/// A tile is at most this fraction of a rank's share of what is left, so it may cost several times
/// the average and still not be the last to finish.
constexpr std::uint64_t tiles_per_share = 4;
/// Enough to outlast a slow write. Where writes cannot keep up at all, it bounds the memory.
constexpr std::uint64_t most_unwritten_tiles = 3;

}  // namespace

Schedule::Schedule(std::vector<Tile> work, std::size_t ranks, std::uint64_t fixed)
    : work_(std::move(work)), ranks_(ranks), fixed_(fixed) {
    std::erase_if(work_, [](const Tile& tile) { return tile.count == 0; });
    std::reverse(work_.begin(), work_.end());
    for (const Tile& tile : work_) left_ += tile.count;
}

Tile Schedule::next(Request request) {
    if (work_.empty()) return {};
    const std::uint64_t share = (left_ + ranks_ - 1) / ranks_;
    const std::uint64_t size =
        fixed_ > 0
            ? fixed_
            : std::clamp(share / tiles_per_share, std::min(request.least, share), request.most);
    Tile& rest = work_.back();
    const Tile tile{rest.first, std::min(size, rest.count)};
    rest = {tile.end(), rest.count - tile.count};
    if (rest.count == 0) work_.pop_back();
    left_ -= tile.count;
    return tile;
}

RequestPolicy::RequestPolicy(std::size_t threads, std::size_t ranks, std::uint64_t largest)
    : threads_(threads), ranks_(ranks), largest_(std::max(largest, threads_)) {}

bool RequestPolicy::needs_work(const Load& load) const {
    if (load.unwritten > most_unwritten_tiles) return false;
    // The very last items go to idle threads only: one held in reserve could wait for long.
    return load.waiting + load.running < threads_ || (is_much_left_ && load.waiting <= last_ / 2);
}

Request RequestPolicy::request(std::uint64_t items, double seconds) {
    if (items > 0 && seconds > 0) rate_ = static_cast<double>(items * threads_) / seconds;
    const auto worth = [&](double time, std::uint64_t limit) {
        const double count = std::min(rate_ * time, static_cast<double>(limit));
        return std::max(static_cast<std::uint64_t>(count), threads_);
    };
    const std::uint64_t most = worth(tile_seconds, std::min(tile_growth * last_, largest_));
    return {worth(shortest_tile_seconds, most), most};
}

void RequestPolicy::received(std::uint64_t count, std::uint64_t left) {
    last_ = count;
    is_much_left_ = left >= ranks_ * threads_;
}

}  // namespace omegamap
