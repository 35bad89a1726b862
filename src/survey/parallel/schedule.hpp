// Which rank gets how many items, and when. No clock and no MPI, so that it can be replayed.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace omegamap {

/// The items, or points, `first` to `first + count - 1`.
struct Tile {
    std::uint64_t first = 0;
    std::uint64_t count = 0;

    std::uint64_t end() const { return first + count; }
};

/// The sizes of tile that a rank would like.
struct Request {
    std::uint64_t least = 1;
    std::uint64_t most = 1;
};

/// The master's side: cuts the work into tiles that shrink toward its end.
class Schedule {
public:
    /// If `fixed` is not 0, tiles have that size whatever is asked for.
    Schedule(std::vector<Tile> work, std::size_t ranks, std::uint64_t fixed = 0);

    /// Empty when nothing is left.
    Tile next(Request request);
    std::uint64_t left() const { return left_; }

private:
    std::vector<Tile> work_;  ///< in reverse
    std::uint64_t ranks_;
    std::uint64_t fixed_;
    std::uint64_t left_ = 0;
};

/// What a rank has in hand.
struct Load {
    std::uint64_t waiting = 0;    ///< items without a thread
    std::uint64_t running = 0;    ///< items with one
    std::uint64_t unwritten = 0;  ///< finished tiles that wait to be written
};

/// A worker's side: asks for about a second's work, before its threads run out.
class RequestPolicy {
public:
    RequestPolicy(std::size_t threads, std::size_t ranks, std::uint64_t largest);

    /// Whether to ask.
    bool needs_work(const Load& load) const;
    /// `items` were finished since the last request, in `seconds` summed over the threads.
    Request request(std::uint64_t items, double seconds);
    /// A tile of `count` items came, and the master has `left` more.
    void received(std::uint64_t count, std::uint64_t left);

private:
    std::uint64_t threads_;
    std::uint64_t ranks_;
    std::uint64_t largest_;
    std::uint64_t last_ = 0;
    double rate_ = 0;  ///< items a second, on all threads
    bool is_much_left_ = false;
};

}  // namespace omegamap
