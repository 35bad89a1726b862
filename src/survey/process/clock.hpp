#pragma once

#include <chrono>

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

}  // namespace omegamap
