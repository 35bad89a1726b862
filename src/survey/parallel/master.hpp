#pragma once

#include <vector>

#include "survey/parallel/messages.hpp"

namespace omegamap {

/// On rank 0: hands out tiles, and passes a halt on to all.
class Master {
public:
    Master(const World& world, MessageChannel& channel, Schedule schedule);

    /// Answers the messages that have come, and says whether there were any.
    bool serve();
    bool all_left() const { return remaining_ == 0; }
    std::uint64_t finished() const { return finished_; }

private:
    void answer(const Message& message);

    Watchdog* watchdog_;
    MessageChannel* channel_;
    Schedule schedule_;
    std::vector<bool> has_left_;
    int remaining_;
    std::uint64_t finished_ = 0;
    bool halted_ = false;
};

}  // namespace omegamap
