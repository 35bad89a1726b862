// The computing threads of one rank. They pass from tile to tile without waiting for each other,
// while the rank's main thread does all talking and writing.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <list>
#include <mutex>
#include <optional>
#include <thread>

#include "survey/parallel/parallel_map.hpp"
#include "survey/parallel/schedule.hpp"
#include "survey/process/clock.hpp"

namespace omegamap {

/// The results of consecutive items.
struct ResultBlock {
    std::uint64_t first = 0;
    std::vector<std::string> results;
};

class ThreadTeam {
public:
    /// Tiles that follow each other closely are collected as one, of up to `largest_join` items.
    ThreadTeam(std::size_t threads, Compute compute, RequestPolicy policy,
               std::uint64_t largest_join);
    ~ThreadTeam();

    /// `left` is what the master still has.
    void add(Tile tile, std::uint64_t left);
    /// What to ask the master for, if it is time to.
    std::optional<Request> request();
    /// Takes out the finished tiles, and the finished parts of slow or halted ones.
    std::vector<ResultBlock> collect();
    /// Sleeps until there may be something to request or collect, or at most for `time`.
    void wait(std::chrono::microseconds time);
    /// Interrupts the running items and begins no more.
    void halt();

    /// Nothing is running, and all that was or will be finished has been collected.
    bool is_idle() const;
    std::uint64_t finished() const;
    /// The first exception of any item, or of starting the threads. It halts the team.
    std::exception_ptr error() const;

private:
    struct Batch {
        Tile tile;
        std::vector<std::optional<std::string>> results;
        std::uint64_t begun = 0;
        std::uint64_t ended = 0;
        Stopwatch since_collection{};
    };

    void run_team(std::size_t threads);
    bool can_join(Tile tile) const;
    void work(std::size_t thread);
    void compute_next(std::size_t thread, std::unique_lock<std::mutex>& lock);

    Compute compute_;
    std::uint64_t largest_join_;
    std::atomic<bool> halted_ = false;
    Interrupt interrupt_ = [this] { return halted_.load(); };
    mutable std::mutex mutex_;  ///< guards all below
    std::condition_variable work_came_, news_came_;
    RequestPolicy policy_;
    std::list<Batch> batches_;
    Load load_;
    std::uint64_t finished_ = 0;
    std::uint64_t recent_items_ = 0;  ///< since the last request
    double recent_seconds_ = 0;
    bool has_news_ = false, has_asked_ = false;
    std::exception_ptr error_;
    std::thread thread_;
};

}  // namespace omegamap
