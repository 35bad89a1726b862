// The ranks of a job. A program without a launcher is a world of one.
#pragma once

#include <mpi.h>

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "survey/process/watchdog.hpp"

namespace omegamap {

/// Use it from the thread that made it. Every rank must make each call marked "collective", in the
/// same order; a rank that arrives early sleeps.
class World {
public:
    /// Collective. Starts MPI unless the program has, and then ends it at exit. If some rank cannot
    /// start its threads, all throw.
    World();
    World(const World&) = delete;
    World& operator=(const World&) = delete;

    int rank() const { return rank_; }
    int size() const { return size_; }
    bool is_root() const { return rank_ == 0; }
    /// Of this rank: OMP_NUM_THREADS, or else its share of the CPUs that it may use.
    std::size_t threads() const { return threads_; }
    /// Likely mistakes in how the job was launched; the same on every rank.
    const std::vector<std::string>& warnings() const { return warnings_; }
    MPI_Comm communicator() const { return communicator_; }
    Watchdog& watchdog() const { return *watchdog_; }

    /// Collective. If `action` throws on any rank, all throw what the lowest of those threw: an
    /// InputError as such, anything else as a runtime_error.
    void together(const std::function<void()>& action) const;
    /// Collective. The bytes of rank `from`.
    std::string broadcast(std::string bytes, int from = 0) const;
    /// Collective. Every rank's bytes, by rank.
    std::vector<std::string> gather(const std::string& bytes) const;
    /// Collective.
    bool any(bool value) const;

    /// For a rank that is about to end with an error: true if all the others soon say so too.
    /// If not, they may be waiting for it, and `abort` is the only way out.
    bool all_failed() const;
    [[noreturn]] void abort(int exit_code) const;

private:
    int minimum(int value) const;
    void choose_threads();
    void check_thread_level();

    /// Owns a duplicate of MPI_COMM_WORLD.
    class Communicator {
    public:
        Communicator();
        ~Communicator() { MPI_Comm_free(&handle_); }
        Communicator(const Communicator&) = delete;
        Communicator& operator=(const Communicator&) = delete;

        operator MPI_Comm() const { return handle_; }

    private:
        MPI_Comm handle_ = MPI_COMM_NULL;
    };

    Communicator communicator_, failures_;
    std::unique_ptr<Watchdog> watchdog_;
    int rank_ = 0;
    int size_ = 1;
    std::size_t threads_ = 1;
    std::vector<std::string> warnings_;
};

}  // namespace omegamap
