#include "survey/process/stop.hpp"

#include <atomic>
#include <csignal>

#include "survey/process/clock.hpp"

namespace omegamap {
namespace {

std::atomic<bool> signalled = false;

}  // namespace

void catch_stop_signals() {
    sigset_t caught{};
    sigemptyset(&caught);
    for (const int number : {SIGUSR1, SIGTERM, SIGINT}) {
        struct sigaction action {};
        action.sa_handler = [](int) { signalled = true; };
        action.sa_flags = SA_RESTART | (number == SIGINT ? static_cast<int>(SA_RESETHAND) : 0);
        sigaction(number, &action, nullptr);
        sigaddset(&caught, number);
    }
    // A parent may have left them blocked.
    pthread_sigmask(SIG_UNBLOCK, &caught, nullptr);
}

void release_stop_signals() {
    for (const int number : {SIGUSR1, SIGTERM, SIGINT}) std::signal(number, SIG_DFL);
}

bool has_stop_signal() { return signalled; }

Interrupt stop_after(double seconds) {
    return [seconds, watch = Stopwatch()] { return signalled || watch.seconds() >= seconds; };
}

}  // namespace omegamap
