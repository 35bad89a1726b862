#include "survey/parallel/dispatch.hpp"

#include <utility>

#include "survey/parallel/master.hpp"

namespace omegamap {
namespace {

/// Between looks for a message that someone is waiting on: this costs about 2% of a core.
constexpr std::chrono::microseconds short_poll{1000};
/// Between looks for a stop.
constexpr std::chrono::microseconds long_poll{20'000};
/// Workers report progress five times a second, or less often to keep within this rate in all.
constexpr double reports_per_second = 500;
constexpr double shortest_report_seconds = 0.2;
/// Reports and their answers also show that both ends live, so they must not be too rare.
constexpr double reports_per_timeout = 20;

/// A rank's main thread as a worker: feeds the team and keeps its results.
class Worker {
public:
    Worker(const World& world, const Job& job, MessageChannel& channel)
        : world_(&world),
          job_(&job),
          channel_(&channel),
          team_(world.threads(), job.compute,
                RequestPolicy(world.threads(), world.size(), job.largest_tile),
                job.tile > 0 ? 0 : job.largest_tile) {}

    /// Reads the master's messages, looks for a stop and asks for work. Says whether any message
    /// came or went.
    bool talk() {
        is_active_ = false;
        while (const auto message = channel_->receive(MessageChannel::Direction::down))
            read(*message);
        guarded([&] {
            if (job_->stop && job_->stop()) halt_all();
        });
        if (has_left_) return is_active_;
        if (const auto request = team_.request()) send(Message::Kind::ask, *request);
        if (since_message_.seconds() > report_seconds()) send(Message::Kind::progress);
        return is_active_;
    }

    /// Keeps what the team has finished, and leaves after the last of it. Says whether it did
    /// either.
    bool keep(const std::function<void()>& poll) {
        if (has_left_) return false;
        const std::vector<ResultBlock> blocks = team_.collect();
        // A look for messages may yield the core, so a quick write goes without.
        Stopwatch since_poll;
        const auto poll_if_due = [&] {
            if (std::chrono::duration<double>(since_poll.seconds()) < short_poll) return;
            poll();
            since_poll = {};
        };
        for (const ResultBlock& block : blocks) {
            guarded([&] { job_->keep(block, poll_if_due); });
        }
        // Idleness first: an item that fails is no longer running when its error appears.
        const bool is_idle = team_.is_idle();
        if (const std::exception_ptr error = team_.error()) fail(error);
        if (is_ending_ && is_idle) {
            send(Message::Kind::leave);
            has_left_ = true;
        }
        return has_left_ || !blocks.empty();
    }

    /// An exception must not keep this rank from taking its leave.
    void guarded(const std::function<void()>& action) {
        try {
            action();
        } catch (...) {
            fail(std::current_exception());
        }
    }

    void sleep(bool is_serving) { team_.wait(is_serving || is_awaiting_ ? short_poll : long_poll); }
    bool is_dismissed() const { return is_dismissed_; }
    void throw_any_error() const {
        if (error_) std::rethrow_exception(error_);
    }

private:
    double report_seconds() const {
        const double usual = std::max(shortest_report_seconds, world_->size() / reports_per_second);
        return std::min(usual, world_->watchdog().timeout() / reports_per_timeout);
    }

    void read(const Message& message) {
        is_active_ = true;
        if (!world_->is_root()) world_->watchdog().heard_from(0);
        if (message.kind == Message::Kind::progress) return;
        is_awaiting_ = has_left_;
        if (message.kind == Message::Kind::leave) {
            is_dismissed_ = true;
            // The others may work on for any time.
            world_->watchdog().forget(0);
        } else if (message.kind == Message::Kind::halt) {
            is_halted_ = is_ending_ = true;
            team_.halt();
        } else if (message.tile.count == 0) {
            is_ending_ = true;
        } else {
            team_.add(message.tile, message.left);
        }
    }

    void send(Message::Kind kind, Request request = {}) {
        const std::uint64_t finished = team_.finished();
        channel_->send(MessageChannel::Direction::up,
                       {kind, world_->rank(), request, {}, 0, finished - reported_});
        reported_ = finished;
        since_message_ = {};
        is_active_ = true;
        is_awaiting_ |= kind != Message::Kind::progress;
    }

    void halt_all() {
        // Rank 0 can still be heard after its leave, since the master is in the same loop.
        if (is_halted_ || (has_left_ && !world_->is_root())) return;
        is_halted_ = is_ending_ = true;
        team_.halt();
        send(Message::Kind::halt);
    }

    void fail(const std::exception_ptr& error) {
        if (!error_) error_ = error;
        halt_all();
    }

    const World* world_;
    const Job* job_;
    MessageChannel* channel_;
    ThreadTeam team_;
    std::uint64_t reported_ = 0;
    Stopwatch since_message_;
    std::exception_ptr error_;
    bool is_active_ = false, is_awaiting_ = false;
    bool is_halted_ = false, is_ending_ = false, has_left_ = false, is_dismissed_ = false;
};

}  // namespace

std::uint64_t dispatch(const World& world, const Job& job) {
    MessageChannel channel(world);
    std::optional<Master> master;
    if (world.is_root()) {
        master.emplace(world, channel, Schedule(job.work, world.size(), job.tile));
    }
    Worker worker(world, job, channel);
    const auto poll = [&] {
        const bool has_talked = worker.talk();
        if (!master) return has_talked;
        const bool has_served = master->serve();
        if (job.progress) worker.guarded([&] { job.progress(master->finished()); });
        return has_talked || has_served;
    };
    while (!worker.is_dismissed() || (master && !master->all_left())) {
        bool is_active = poll();
        is_active |= worker.keep(poll);
        if (!is_active) worker.sleep(master && world.size() > 1);
    }
    // The master knows that all have come this far.
    std::optional<Watchdog::Task> ending;
    if (master) ending.emplace(world.watchdog(), "the last exchange between the ranks");
    world.together([&] { worker.throw_any_error(); });
    return std::stoull(world.broadcast(std::to_string(master ? master->finished() : 0)));
}

}  // namespace omegamap
