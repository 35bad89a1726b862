#include "survey/parallel/master.hpp"

#include <utility>

namespace omegamap {

Master::Master(const World& world, MessageChannel& channel, Schedule schedule)
    : watchdog_(&world.watchdog()),
      channel_(&channel),
      schedule_(std::move(schedule)),
      has_left_(world.size()),
      remaining_(world.size()) {}

bool Master::serve() {
    // One round at most, so that rank 0's own threads are looked after too.
    std::size_t served = 0;
    for (; served < has_left_.size(); ++served) {
        const std::optional<Message> message = channel_->receive(MessageChannel::Direction::up);
        if (!message) break;
        answer(*message);
    }
    return served > 0;
}

void Master::answer(const Message& message) {
    finished_ += message.finished;
    if (message.rank > 0) watchdog_->heard_from(message.rank);
    if (message.kind == Message::Kind::progress) {
        channel_->send(MessageChannel::Direction::down, {Message::Kind::progress, message.rank});
    } else if (message.kind == Message::Kind::ask && !halted_) {
        const Tile tile = schedule_.next(message.request);
        channel_->send(MessageChannel::Direction::down,
                       {Message::Kind::tile, message.rank, {}, tile, schedule_.left()});
    } else if (message.kind == Message::Kind::halt && !std::exchange(halted_, true)) {
        for (int rank = 0; rank < std::ssize(has_left_); ++rank) {
            if (!has_left_[rank])
                channel_->send(MessageChannel::Direction::down, {Message::Kind::halt, rank});
        }
    } else if (message.kind == Message::Kind::leave) {
        has_left_[message.rank] = true;
        watchdog_->forget(message.rank);
        --remaining_;
        channel_->send(MessageChannel::Direction::down, {Message::Kind::leave, message.rank});
    }
}

}  // namespace omegamap
