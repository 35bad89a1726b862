#include "survey/parallel/thread_team.hpp"

#include <omp.h>

#include <algorithm>
#include <cstdlib>
#include <system_error>
#include <utility>

namespace omegamap {
namespace {

/// The most finished work that a kill can cost, however large or slow the tile.
constexpr double collection_seconds = 3;
/// A file system prefers few large writes, so a batch takes in the tiles that come within this
/// time. It then still ends before `collection_seconds`.
constexpr double join_seconds = 1;

/// OpenMP calls exit() if it cannot start a thread. That would close files and MPI from the wrong
/// thread, and wait there for the other ranks. A thread's own objects are destroyed before all
/// that.
struct ExitAtOnce {
    bool is_armed = true;
    ~ExitAtOnce() {
        if (is_armed) std::_Exit(EXIT_FAILURE);
    }
};

}  // namespace

ThreadTeam::ThreadTeam(std::size_t threads, Compute compute, RequestPolicy policy,
                       std::uint64_t largest_join)
    : compute_(std::move(compute)), largest_join_(largest_join), policy_(policy) {
    try {
        // A team of its own, so that OMP_PLACES gives each computing thread a place.
        thread_ = std::thread([this, threads] { run_team(threads); });
    } catch (const std::system_error& error) {
        error_ = std::make_exception_ptr(std::system_error(error.code(), "cannot start a thread"));
        halted_ = true;
    }
}

ThreadTeam::~ThreadTeam() {
    halt();
    if (thread_.joinable()) thread_.join();
}

void ThreadTeam::run_team(std::size_t threads) {
    thread_local ExitAtOnce guard;
    omp_set_dynamic(0);
#pragma omp parallel num_threads(threads)
    work(omp_get_thread_num());
    guard.is_armed = false;
}

void ThreadTeam::work(std::size_t thread) {
    std::unique_lock lock(mutex_);
    while (true) {
        work_came_.wait(lock, [&] { return halted_ || load_.waiting > 0; });
        if (halted_) return;
        compute_next(thread, lock);
    }
}

void ThreadTeam::compute_next(std::size_t thread, std::unique_lock<std::mutex>& lock) {
    const auto tell = [&](bool is_news) {
        if (is_news && !std::exchange(has_news_, true)) news_came_.notify_one();
    };
    Batch& batch = *std::find_if(batches_.begin(), batches_.end(),
                                 [](const Batch& each) { return each.begun < each.tile.count; });
    const std::uint64_t place = batch.begun++;
    --load_.waiting;
    ++load_.running;
    tell(!has_asked_ && policy_.needs_work(load_));
    lock.unlock();

    const Stopwatch watch;
    std::optional<std::string> result;
    std::exception_ptr error;
    try {
        result = compute_(thread, batch.tile.first + place, interrupt_);
        if (!result && !halted_) throw std::logic_error("an item gave up without being asked to");
    } catch (...) {
        error = std::current_exception();
    }
    const double seconds = watch.seconds();

    lock.lock();
    --load_.running;
    if (++batch.ended == batch.tile.count) ++load_.unwritten;
    if (result) {
        batch.results[place] = std::move(result);
        ++finished_;
        ++recent_items_;
        recent_seconds_ += seconds;
    }
    if (error && !error_) {
        error_ = error;
        halted_ = true;
    }
    tell(halted_ || batch.ended == batch.tile.count || (!has_asked_ && policy_.needs_work(load_)));
}

bool ThreadTeam::can_join(Tile tile) const {
    // The very first results go out at once, and so show early whether they can be kept.
    if (batches_.empty() || finished_ == 0) return false;
    const Batch& last = batches_.back();
    return last.tile.end() == tile.first && last.ended < last.tile.count &&
           last.tile.count + tile.count <= largest_join_ &&
           last.since_collection.seconds() < join_seconds;
}

void ThreadTeam::add(Tile tile, std::uint64_t left) {
    const std::lock_guard lock(mutex_);
    if (!can_join(tile)) batches_.push_back({{tile.first, 0}, {}});
    Batch& batch = batches_.back();
    batch.tile.count += tile.count;
    batch.results.resize(batch.tile.count);
    load_.waiting += tile.count;
    policy_.received(tile.count, left);
    has_asked_ = false;
    work_came_.notify_all();
}

std::optional<Request> ThreadTeam::request() {
    const std::lock_guard lock(mutex_);
    if (halted_ || has_asked_ || !policy_.needs_work(load_)) return {};
    has_asked_ = true;
    return policy_.request(std::exchange(recent_items_, 0), std::exchange(recent_seconds_, 0));
}

std::vector<ResultBlock> ThreadTeam::collect() {
    const std::lock_guard lock(mutex_);
    const auto is_over = [&](const Batch& batch) {
        return batch.ended == (halted_ ? batch.begun : batch.tile.count);
    };
    std::vector<ResultBlock> blocks;
    for (Batch& batch : batches_) {
        if (!is_over(batch) && batch.since_collection.seconds() < collection_seconds) continue;
        batch.since_collection = {};
        bool follows = false;
        for (std::uint64_t i = 0; i < batch.begun; ++i) {
            std::optional<std::string> result = std::exchange(batch.results[i], std::nullopt);
            if (result && !follows) blocks.push_back({batch.tile.first + i, {}});
            follows = result.has_value();
            if (result) blocks.back().results.push_back(std::move(*result));
        }
    }
    batches_.remove_if(is_over);
    load_.unwritten = 0;
    return blocks;
}

void ThreadTeam::wait(std::chrono::microseconds time) {
    std::unique_lock lock(mutex_);
    news_came_.wait_for(lock, time, [&] { return has_news_; });
    has_news_ = false;
}

void ThreadTeam::halt() {
    const std::lock_guard lock(mutex_);
    halted_ = true;
    work_came_.notify_all();
}

bool ThreadTeam::is_idle() const {
    const std::lock_guard lock(mutex_);
    return batches_.empty();
}

std::uint64_t ThreadTeam::finished() const {
    const std::lock_guard lock(mutex_);
    return finished_;
}

std::exception_ptr ThreadTeam::error() const {
    const std::lock_guard lock(mutex_);
    return error_;
}

}  // namespace omegamap
