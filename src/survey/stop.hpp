// Why a job ends early: a signal, or its time is up.
#pragma once

#include <chrono>
#include <limits>

#include "outcome/classifier.hpp"

namespace omegamap {

/// Wall time since it was made.
class Stopwatch {
public:
    double seconds() const {
        return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
    }

private:
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// The CPU time that the calling thread has used.
double thread_seconds();

/// From now on USR1, TERM and INT ask for a stop. A second INT ends the process.
void catch_stop_signals();

/// True once such a signal has come or `seconds` have passed. Ranks may disagree on it.
Interrupt stop_after(double seconds = std::numeric_limits<double>::infinity());

}  // namespace omegamap
