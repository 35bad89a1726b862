#pragma once

#include <cstdint>
#include <functional>

namespace omegamap {

// Work is counted in steps of one lane, which budgets are stated in. The others are weighed by
// their approximate cost, so that a budget bounds time yet does not depend on a clock.
inline constexpr std::uint64_t explicit_step_work = 16;
inline constexpr std::uint64_t stiff_step_work = 32;

/// A step of fewer lanes takes as long as one of so many.
inline constexpr std::size_t fewest_charged_lanes = 16;

/// Thrown by a meter to unwind a computation that is no longer wanted.
struct Interrupted {};

/// Counts the work done at one point, and now and then asks whether to go on.
class Meter {
public:
    void reset(std::function<bool()> interrupt) {
        interrupt_ = std::move(interrupt);
        work_ = asked_at_ = 0;
    }

    void add(std::uint64_t work) {
        work_ += work;
        if (work_ - asked_at_ < ask_every) return;
        asked_at_ = work_;
        if (interrupt_ && interrupt_()) throw Interrupted{};
    }

    std::uint64_t work() const { return work_; }

private:
    /// About a millisecond for a small model.
    static constexpr std::uint64_t ask_every = 1 << 15;

    std::function<bool()> interrupt_;
    std::uint64_t work_ = 0;
    std::uint64_t asked_at_ = 0;
};

}  // namespace omegamap
