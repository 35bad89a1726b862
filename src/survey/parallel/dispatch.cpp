#include "survey/parallel/dispatch.hpp"

#include <utility>

#include "survey/parallel/master.hpp"

namespace omegamap {
namespace {

/// Between looks for a note that someone is waiting on: this costs about 2% of a core.
constexpr std::chrono::microseconds short_poll{1000};
/// Between looks for a stop.
constexpr std::chrono::microseconds long_poll{20'000};
/// Workers report progress five times a second, or less often to keep within this rate in all.
constexpr double reports_per_second = 500;
constexpr double shortest_report_seconds = 0.2;
/// Reports and their answers also show that both ends live, so they must not be too rare.
constexpr double reports_per_timeout = 20;

/// A rank's main thread as a worker: feeds the crew and keeps its results.
class Worker {
public:
    Worker(const World& world, const Job& job, Post& post)
        : world_(&world),
          job_(&job),
          post_(&post),
          crew_(world.threads(), job.compute,
                Appetite(world.threads(), world.size(), job.largest_tile),
                job.tile > 0 ? 0 : job.largest_tile) {}

    /// Reads the master's notes, looks for a stop and asks for work. Says whether any note came or
    /// went.
    bool talk() {
        is_active_ = false;
        while (const auto note = post_->receive(Post::Way::down)) read(*note);
        guarded([&] {
            if (job_->stop && job_->stop()) halt_all();
        });
        if (has_left_) return is_active_;
        if (const auto request = crew_.request()) send(Note::Kind::ask, *request);
        if (since_note_.seconds() > report_seconds()) send(Note::Kind::progress);
        return is_active_;
    }

    /// Keeps what the crew has finished, and leaves after the last of it. Says whether it did
    /// either.
    bool keep(const std::function<void()>& attend) {
        if (has_left_) return false;
        const std::vector<Harvest> harvests = crew_.harvest();
        // A look for notes may yield the core, so a quick write goes without.
        Stopwatch unattended;
        const auto attend_if_due = [&] {
            if (std::chrono::duration<double>(unattended.seconds()) < short_poll) return;
            attend();
            unattended = {};
        };
        for (const Harvest& harvest : harvests) {
            guarded([&] { job_->keep(harvest, attend_if_due); });
        }
        // Idleness first: an item that fails is no longer running when its error appears.
        const bool is_idle = crew_.is_idle();
        if (const std::exception_ptr error = crew_.error()) fail(error);
        if (is_ending_ && is_idle) {
            send(Note::Kind::leave);
            has_left_ = true;
        }
        return has_left_ || !harvests.empty();
    }

    /// An exception must not keep this rank from taking its leave.
    void guarded(const std::function<void()>& action) {
        try {
            action();
        } catch (...) {
            fail(std::current_exception());
        }
    }

    void sleep(bool is_serving) { crew_.wait(is_serving || is_awaiting_ ? short_poll : long_poll); }
    bool is_dismissed() const { return is_dismissed_; }
    void throw_any_error() const {
        if (error_) std::rethrow_exception(error_);
    }

private:
    double report_seconds() const {
        const double usual = std::max(shortest_report_seconds, world_->size() / reports_per_second);
        return std::min(usual, world_->watchdog().timeout() / reports_per_timeout);
    }

    void read(const Note& note) {
        is_active_ = true;
        if (!world_->is_root()) world_->watchdog().heard_from(0);
        if (note.kind == Note::Kind::progress) return;
        is_awaiting_ = has_left_;
        if (note.kind == Note::Kind::leave) {
            is_dismissed_ = true;
            // The others may work on for any time.
            world_->watchdog().forget(0);
        } else if (note.kind == Note::Kind::halt) {
            is_halted_ = is_ending_ = true;
            crew_.halt();
        } else if (note.tile.count == 0) {
            is_ending_ = true;
        } else {
            crew_.add(note.tile, note.left);
        }
    }

    void send(Note::Kind kind, Request request = {}) {
        const std::uint64_t finished = crew_.finished();
        post_->send(Post::Way::up, {kind, world_->rank(), request, {}, 0, finished - reported_});
        reported_ = finished;
        since_note_ = {};
        is_active_ = true;
        is_awaiting_ |= kind != Note::Kind::progress;
    }

    void halt_all() {
        // Rank 0 can still be heard after its leave, since the master is in the same loop.
        if (is_halted_ || (has_left_ && !world_->is_root())) return;
        is_halted_ = is_ending_ = true;
        crew_.halt();
        send(Note::Kind::halt);
    }

    void fail(const std::exception_ptr& error) {
        if (!error_) error_ = error;
        halt_all();
    }

    const World* world_;
    const Job* job_;
    Post* post_;
    Crew crew_;
    std::uint64_t reported_ = 0;
    Stopwatch since_note_;
    std::exception_ptr error_;
    bool is_active_ = false, is_awaiting_ = false;
    bool is_halted_ = false, is_ending_ = false, has_left_ = false, is_dismissed_ = false;
};

}  // namespace

std::uint64_t dispatch(const World& world, const Job& job) {
    Post post(world);
    std::optional<Master> master;
    if (world.is_root()) {
        master.emplace(world, post, Schedule(job.work, world.size(), job.tile));
    }
    Worker worker(world, job, post);
    const auto attend = [&] {
        const bool has_talked = worker.talk();
        if (!master) return has_talked;
        const bool has_served = master->serve();
        if (job.progress) worker.guarded([&] { job.progress(master->finished()); });
        return has_talked || has_served;
    };
    while (!worker.is_dismissed() || (master && !master->all_left())) {
        bool is_active = attend();
        is_active |= worker.keep(attend);
        if (!is_active) worker.sleep(master && world.size() > 1);
    }
    // The master knows that all have come this far.
    std::optional<Watchdog::Task> ending;
    if (master) ending.emplace(world.watchdog(), "the last exchange between the ranks");
    world.together([&] { worker.throw_any_error(); });
    return std::stoull(world.broadcast(std::to_string(master ? master->finished() : 0)));
}

}  // namespace omegamap
