// A cut link or a dead file system makes MPI wait for ever, while the job is billed. A thread that
// makes no MPI call then ends the process, and the launcher ends the others.
#pragma once

#include <condition_variable>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

namespace omegamap {

/// The seconds of OMEGAMAP_TIMEOUT, or else the default; infinite for 0. Throws InputError.
double timeout_setting();

class Watchdog {
public:
    Watchdog(int rank, int ranks, double timeout);
    ~Watchdog();
    Watchdog(const Watchdog&) = delete;
    Watchdog& operator=(const Watchdog&) = delete;

    double timeout() const { return timeout_; }
    /// That rank must be heard from again within the timeout, unless it is forgotten.
    void heard_from(int rank);
    /// After a collective call. Rank 0 watches all others, and they watch rank 0.
    void heard_from_all();
    void forget(int rank);

    /// Something that must end within the timeout, one at a time. The texts go into the message.
    class Task {
    public:
        Task(Watchdog& watchdog, std::string name, std::string advice = "");
        ~Task();
        Task(const Task&) = delete;
        Task& operator=(const Task&) = delete;

    private:
        Watchdog* watchdog_;
    };

private:
    /// Waits are counted in the thread's own ticks, so time spent suspended does not count.
    static constexpr int not_waiting = -1;

    void watch();
    void tick();
    std::string complaint(int ticks, int silent_rank) const;

    int rank_;
    double timeout_;
    std::mutex mutex_;  ///< guards all below
    std::vector<int> silent_ticks_;
    int task_ticks_ = not_waiting;
    std::string task_, advice_;
    bool is_over_ = false;
    std::condition_variable ended_;
    std::thread thread_;
};

}  // namespace omegamap
