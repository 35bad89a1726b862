#include "survey/process/world.hpp"

#include <fmt/format.h>
#include <omp.h>
#include <sched.h>

#include <algorithm>
#include <chrono>
#include <climits>
#include <cstdlib>
#include <thread>

#include "omegamap/error.hpp"
#include "survey/process/launch.hpp"
#include "survey/process/threads.hpp"

namespace omegamap {
namespace {

using namespace std::chrono_literals;
using Moment = std::chrono::steady_clock::time_point;

/// MPI's own waits spin. Naps of this length cost about 2% of a core.
constexpr auto longest_nap = 1000us;
/// Ranks that meet the same bad input do so well within this time of each other.
constexpr auto failure_patience = 5s;

/// False if the time ran out.
bool sleep_on(MPI_Request& request, Moment deadline = Moment::max()) {
    for (auto nap = 10us;; nap = std::min(2 * nap, longest_nap)) {
        int done = 0;
        MPI_Test(&request, &done, MPI_STATUS_IGNORE);
        if (done) return true;
        if (std::chrono::steady_clock::now() > deadline) return false;
        std::this_thread::sleep_for(nap);
    }
}

/// The ranks on this node, this one included, that may run on some CPU of this rank's.
int ranks_sharing_cpus(MPI_Comm communicator) {
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_split_type(communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    int size = 0;
    MPI_Comm_size(node, &size);
    cpu_set_t mine{};
    sched_getaffinity(0, sizeof mine, &mine);
    std::vector<cpu_set_t> masks(size);
    MPI_Allgather(&mine, sizeof mine, MPI_BYTE, masks.data(), sizeof mine, MPI_BYTE, node);
    MPI_Comm_free(&node);
    int sharing = 0;
    for (cpu_set_t& mask : masks) {
        CPU_AND(&mask, &mask, &mine);
        sharing += CPU_COUNT(&mask) > 0 ? 1 : 0;
    }
    return std::max(sharing, 1);
}

int byte_count(std::uint64_t bytes) {
    if (bytes > INT_MAX) throw std::length_error("a message between ranks is over 2 GB");
    return static_cast<int>(bytes);
}

}  // namespace

World::Communicator::Communicator() {
    start_mpi();
    MPI_Comm_dup(MPI_COMM_WORLD, &handle_);
}

World::World() {
    MPI_Comm_rank(communicator_, &rank_);
    MPI_Comm_size(communicator_, &size_);
    if (size_ == 1 && launched_copies() > 1) {
        warnings_.push_back(fmt::format(
            "the launcher started {} separate copies, each of them rank 0 of 1: use the mpirun of "
            "the MPI that omegamap was built with, or give srun the --mpi of that MPI (see srun "
            "--mpi=list; in a batch script, set SLURM_MPI_TYPE)",
            launched_copies()));
    }
    check_thread_level();
    choose_threads();
    together([&] {
        check_threads_can_start(threads_);
        watchdog_ = std::make_unique<Watchdog>(rank_, size_, timeout_setting());
    });
}

void World::check_thread_level() {
    int level = 0;
    MPI_Query_thread(&level);
    // No error: the other threads make no MPI call, which most libraries bear at any level.
    if (!any(level < MPI_THREAD_FUNNELED)) return;
    warnings_.emplace_back(
        "MPI provides only MPI_THREAD_SINGLE, but omegamap runs threads beside it and may crash: "
        "use an MPI with thread support, started with MPI_THREAD_FUNNELED");
}

void World::choose_threads() {
    const int cpus = omp_get_num_procs();
    const int share = std::max(cpus / ranks_sharing_cpus(communicator_), 1);
    const int threads = std::getenv("OMP_NUM_THREADS") ? omp_get_max_threads() : share;
    threads_ = std::min(threads, omp_get_thread_limit());
    const int crowded = minimum(threads > cpus ? rank_ : size_);
    if (crowded == size_) return;
    warnings_.push_back(broadcast(
        fmt::format("rank {} has {} threads but is bound to {} CPU{}: lower OMP_NUM_THREADS, or "
                    "use mpirun --bind-to none or srun --cpus-per-task={}",
                    rank_, threads, cpus, cpus == 1 ? "" : "s", threads),
        crowded));
}

int World::minimum(int value) const {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallreduce(MPI_IN_PLACE, &value, 1, MPI_INT, MPI_MIN, communicator_, &request);
    sleep_on(request);
    return value;
}

bool World::any(bool value) const { return minimum(value ? 0 : 1) == 0; }

void World::together(const std::function<void()>& action) const {
    constexpr char input = 'i', other = 'o';
    std::string error;
    try {
        action();
    } catch (const InputError& thrown) {
        error = input + std::string(thrown.what());
    } catch (const std::exception& thrown) {
        error = other + std::string(thrown.what());
    }
    const int first = minimum(error.empty() ? size_ : rank_);
    if (first == size_) return;
    error = broadcast(error, first);
    const std::string message = (first > 0 ? fmt::format("rank {}: ", first) : "") + &error[1];
    if (error[0] == input) throw InputError(message);
    throw std::runtime_error(message);
}

std::string World::broadcast(std::string bytes, int from) const {
    std::uint64_t size = bytes.size();
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibcast(&size, 1, MPI_UINT64_T, from, communicator_, &request);
    sleep_on(request);
    bytes.resize(size);
    MPI_Bcast(bytes.data(), byte_count(size), MPI_BYTE, from, communicator_);
    return bytes;
}

std::vector<std::string> World::gather(const std::string& bytes) const {
    const std::uint64_t size = bytes.size();
    std::vector<std::uint64_t> sizes(size_);
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallgather(&size, 1, MPI_UINT64_T, sizes.data(), 1, MPI_UINT64_T, communicator_, &request);
    sleep_on(request);
    std::vector<int> counts, offsets{0};
    for (const std::uint64_t each : sizes) {
        counts.push_back(byte_count(each));
        offsets.push_back(byte_count(offsets.back() + each));
    }
    std::string all(offsets.back(), '\0');
    MPI_Allgatherv(bytes.data(), counts[rank_], MPI_BYTE, all.data(), counts.data(), offsets.data(),
                   MPI_BYTE, communicator_);
    std::vector<std::string> parts(size_);
    for (int i = 0; i < size_; ++i) parts[i] = all.substr(offsets[i], counts[i]);
    return parts;
}

bool World::all_failed() const {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibarrier(failures_, &request);
    return sleep_on(request, std::chrono::steady_clock::now() + failure_patience);
}

void World::abort(int exit_code) const {
    MPI_Abort(MPI_COMM_WORLD, exit_code);
    std::_Exit(exit_code);
}

}  // namespace omegamap
