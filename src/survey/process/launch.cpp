#include "survey/process/launch.hpp"

#include <mpi.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <optional>
#include <string>

namespace omegamap {
namespace {

/// Open MPI keeps all of a user's jobs on a node in one temporary folder. A job that ends removes
/// it from under one that is starting, which then dies in MPI_Init. So a process without a launcher
/// takes a folder of its own, and names it in this variable meanwhile.
#if !defined(OPEN_MPI)
constexpr const char* session_setting = nullptr;
#elif OMPI_MAJOR_VERSION < 5
constexpr const char* session_setting = "OMPI_MCA_orte_top_session_dir";
#else
constexpr const char* session_setting = "TMPDIR";
#endif

/// Empty if none is needed, or none can be made.
std::string own_session_folder() {
    if (launched_copies() > 0 || std::getenv("PMIX_RANK")) return {};
    std::error_code error;
    std::string folder = std::filesystem::temp_directory_path(error) / "omegamap-mpi-XXXXXX";
    return !error && mkdtemp(folder.data()) ? folder : std::string();
}

/// With the environment's `setting`, if there is one, at a folder that is returned.
std::string initialise_mpi(const char* setting) {
    const bool is_users =
        setting != nullptr && std::getenv(setting) && setting != std::string("TMPDIR");
    std::string folder = setting != nullptr && !is_users ? own_session_folder() : std::string();
    const char* const value = folder.empty() ? nullptr : std::getenv(setting);
    const std::optional<std::string> before =
        value ? std::optional<std::string>(value) : std::nullopt;
    if (!folder.empty()) setenv(setting, folder.c_str(), 1);
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    // Or this program's children would share it.
    if (!folder.empty()) before ? setenv(setting, before->c_str(), 1) : unsetenv(setting);
    return folder;
}

}  // namespace

int launched_copies() {
    // Open MPI, the MPICH family, srun. A batch script itself has none of these.
    for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
        if (const char* value = std::getenv(name)) return std::max(std::atoi(value), 1);
    }
    return 0;
}

bool is_first_rank() {
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank == 0;
}

void start_mpi() {
    int started = 0;
    MPI_Initialized(&started);
    if (started) return;
    static const std::string folder = initialise_mpi(session_setting);
    std::atexit([] {
        int ended = 0;
        MPI_Finalized(&ended);
        if (!ended) MPI_Finalize();
        std::error_code ignored;
        if (!folder.empty()) std::filesystem::remove_all(folder, ignored);
    });
}

}  // namespace omegamap
