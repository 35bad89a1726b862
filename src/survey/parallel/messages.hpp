// What the master and the workers say to each other.
#pragma once

#include <deque>
#include <optional>

#include "survey/parallel/schedule.hpp"
#include "survey/process/world.hpp"

namespace omegamap {

struct Message {
    enum class Kind {
        ask,       ///< up: send a tile
        tile,      ///< down: the answer, empty if nothing is left
        progress,  ///< up, and down as its receipt
        halt,      ///< up or down: everyone is to stop
        leave,     ///< a worker's last message, and the master's last message to it
    };
    Kind kind = Kind::progress;
    int rank = 0;  ///< the worker's
    Request request{};
    Tile tile{};
    std::uint64_t left = 0;      ///< items that the master has not handed out
    std::uint64_t finished = 0;  ///< items that the worker has finished since its last message
};

/// Carries messages in order, and never waits for one. Rank 0 is the master and also a worker.
class MessageChannel {
public:
    enum class Direction { up, down };

    explicit MessageChannel(const World& world) : world_(&world) {}

    void send(Direction direction, const Message& message);
    std::optional<Message> receive(Direction direction);

private:
    std::deque<Message>& own(Direction direction) {
        return direction == Direction::up ? own_up_ : own_down_;
    }

    const World* world_;
    std::deque<Message> own_up_, own_down_;  ///< between rank 0 and itself
};

}  // namespace omegamap
