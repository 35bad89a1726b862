#include "survey/process/watchdog.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>

#include "omegamap/error.hpp"
#include "survey/process/stop.hpp"

namespace omegamap {
namespace {

/// Longer than a parallel file system takes to recover from the loss of a server, and than
/// Slurm takes by default to find a node dead, upon which it requeues the job by itself.
constexpr double default_timeout = 600;
/// A shorter timeout would expire by itself, and the longest keeps the clock's count in range.
constexpr double shortest_timeout = 1, longest_timeout = 1e9;
constexpr int ticks_per_timeout = 100;
/// After this long a wait is reported, and a stop signal ends it: by default a minute, which is
/// within the warning that the batch scripts ask for.
constexpr int suspect_ticks = 10;
/// The other ranks wait half as long again, so that rank 0's message is usually the only one.
constexpr double worker_patience = 1.5;

/// Not through stdio, whose lock the stalled thread may hold.
void write_message(const std::string& text) {
    [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, text.data(), text.size());
}

}  // namespace

double timeout_setting() {
    const char* const text = std::getenv("OMEGAMAP_TIMEOUT");
    if (!text || *text == '\0') return default_timeout;
    char* end = nullptr;
    const double seconds = std::strtod(text, &end);
    if (*end == '\0' && seconds == 0) return std::numeric_limits<double>::infinity();
    if (*end == '\0' && seconds >= shortest_timeout) return std::min(seconds, longest_timeout);
    throw InputError(
        fmt::format("OMEGAMAP_TIMEOUT takes seconds, at least {:g}, or 0 for no limit, not '{}'",
                    shortest_timeout, text));
}

Watchdog::Watchdog(int rank, int ranks, double timeout)
    : rank_(rank), timeout_(timeout), silent_ticks_(rank == 0 ? ranks : 1, not_waiting) {
    if (std::isfinite(timeout)) thread_ = std::thread([this] { watch(); });
}

Watchdog::~Watchdog() {
    {
        const std::lock_guard lock(mutex_);
        is_over_ = true;
    }
    ended_.notify_one();
    if (thread_.joinable()) thread_.join();
}

void Watchdog::heard_from(int rank) {
    const std::lock_guard lock(mutex_);
    silent_ticks_.at(rank) = 0;
}

void Watchdog::heard_from_all() {
    const std::lock_guard lock(mutex_);
    std::fill(silent_ticks_.begin() + (rank_ == 0 ? 1 : 0), silent_ticks_.end(), 0);
}

void Watchdog::forget(int rank) {
    const std::lock_guard lock(mutex_);
    silent_ticks_.at(rank) = not_waiting;
}

Watchdog::Task::Task(Watchdog& watchdog, std::string name, std::string advice)
    : watchdog_(&watchdog) {
    const std::lock_guard lock(watchdog.mutex_);
    watchdog.task_ = std::move(name);
    watchdog.advice_ = std::move(advice);
    watchdog.task_ticks_ = 0;
}

Watchdog::Task::~Task() {
    const std::lock_guard lock(watchdog_->mutex_);
    watchdog_->task_ticks_ = not_waiting;
}

void Watchdog::watch() {
    const std::chrono::duration<double> period(timeout_ / ticks_per_timeout);
    std::unique_lock lock(mutex_);
    while (!ended_.wait_for(lock, period, [&] { return is_over_; })) tick();
}

void Watchdog::tick() {
    for (int& ticks : silent_ticks_) ticks += ticks == not_waiting ? 0 : 1;
    task_ticks_ += task_ticks_ == not_waiting ? 0 : 1;
    const auto quietest = std::ranges::max_element(silent_ticks_);
    const int ticks = std::max(task_ticks_, *quietest);
    const auto rank = static_cast<int>(quietest - silent_ticks_.begin());
    const int limit = has_stop_signal() ? suspect_ticks : ticks_per_timeout;
    if (ticks > limit * (rank_ == 0 ? 1 : worker_patience)) {
        write_message(fmt::format(
            "omegamap: {}. Giving up (see OMEGAMAP_TIMEOUT); what was written is safe.\n",
            complaint(ticks, rank)));
        std::_Exit(EXIT_FAILURE);
    }
    if (ticks == suspect_ticks && rank_ == 0) {
        write_message(fmt::format("omegamap: warning: {}\n", complaint(ticks, rank)));
    }
}

std::string Watchdog::complaint(int ticks, int silent_rank) const {
    const double seconds = std::round(timeout_ * ticks / ticks_per_timeout);
    // A rank that is held up in a task hears nothing either, so the task is the cause.
    if (2 * task_ticks_ >= ticks) {
        return fmt::format("rank {} has waited {:g} s for {}{}{}", rank_, seconds, task_,
                           advice_.empty() ? "" : ": ", advice_);
    }
    return fmt::format(
        "rank {} has heard nothing from rank {} for {:g} s: a node, a link or the file system may "
        "have failed",
        rank_, silent_rank, seconds);
}

}  // namespace omegamap
