#include "survey/process/threads.hpp"

#include <fmt/format.h>
#include <pthread.h>

#include <cctype>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <sstream>
#include <stdexcept>
#include <vector>

namespace omegamap {
namespace {

/// Beside OpenMP's own: the first of the team, the watchdog, and the renewer of the atlas's lock.
constexpr std::size_t ordinary_threads = 3;

/// The variable that sets OpenMP's stacks, or null.
const char* stack_variable() {
    for (const char* name : {"OMP_STACKSIZE", "GOMP_STACKSIZE"}) {
        const char* const value = std::getenv(name);
        if (value && stack_bytes(value)) return name;
    }
    return nullptr;
}

void* wait_at_gate(void* gate) {
    const std::lock_guard passing(*static_cast<std::mutex*>(gate));
    return nullptr;
}

}  // namespace

std::optional<std::size_t> stack_bytes(std::string_view setting) {
    std::istringstream text{std::string(setting)};
    std::size_t count = 0;
    if (!(text >> count)) return {};
    unsigned char unit = 'K', more = 0;
    text >> unit;
    const std::size_t power = std::string_view("BKMG").find(static_cast<char>(std::toupper(unit)));
    if (power == std::string_view::npos || text >> more || count > SIZE_MAX >> 10 * power)
        return {};
    return count << 10 * power;
}

void check_threads_can_start(std::size_t threads) {
    const char* const variable = stack_variable();
    const std::string setting = variable ? std::getenv(variable) : "";
    pthread_attr_t of_team;
    pthread_attr_init(&of_team);
    if (const auto bytes = stack_bytes(setting)) pthread_attr_setstacksize(&of_team, *bytes);
    std::mutex gate;
    std::vector<pthread_t> started;
    const std::size_t wanted = ordinary_threads + threads - 1;
    started.reserve(wanted);
    int error = 0;
    for (const std::lock_guard shut(gate); error == 0 && started.size() < wanted;) {
        pthread_t thread{};
        error = pthread_create(&thread, started.size() < ordinary_threads ? nullptr : &of_team,
                               wait_at_gate, &gate);
        if (error == 0) started.push_back(thread);
    }
    for (const pthread_t thread : started) pthread_join(thread, nullptr);
    pthread_attr_destroy(&of_team);
    if (error == 0) return;
    throw std::runtime_error(fmt::format(
        "cannot start {} thread{}{}: {}; lower OMP_NUM_THREADS or OMP_STACKSIZE, or raise the "
        "limits on processes and memory (ulimit -u and -v)",
        threads, threads == 1 ? "" : "s",
        variable ? fmt::format(" with {}={}", variable, setting) : "", std::strerror(error)));
}

}  // namespace omegamap
