#include "survey/parallel/master.hpp"

#include <utility>

namespace omegamap {

Master::Master(const World& world, Post& post, Schedule schedule)
    : watchdog_(&world.watchdog()),
      post_(&post),
      schedule_(std::move(schedule)),
      has_left_(world.size()),
      remaining_(world.size()) {}

bool Master::serve() {
    // One round at most, so that rank 0's own threads are looked after too.
    std::size_t served = 0;
    for (; served < has_left_.size(); ++served) {
        const std::optional<Note> note = post_->receive(Post::Way::up);
        if (!note) break;
        answer(*note);
    }
    return served > 0;
}

void Master::answer(const Note& note) {
    finished_ += note.finished;
    if (note.rank > 0) watchdog_->heard_from(note.rank);
    if (note.kind == Note::Kind::progress) {
        post_->send(Post::Way::down, {Note::Kind::progress, note.rank});
    } else if (note.kind == Note::Kind::ask && !halted_) {
        const Tile tile = schedule_.next(note.request);
        post_->send(Post::Way::down, {Note::Kind::tile, note.rank, {}, tile, schedule_.left()});
    } else if (note.kind == Note::Kind::halt && !std::exchange(halted_, true)) {
        for (int rank = 0; rank < std::ssize(has_left_); ++rank) {
            if (!has_left_[rank]) post_->send(Post::Way::down, {Note::Kind::halt, rank});
        }
    } else if (note.kind == Note::Kind::leave) {
        has_left_[note.rank] = true;
        watchdog_->forget(note.rank);
        --remaining_;
        post_->send(Post::Way::down, {Note::Kind::leave, note.rank});
    }
}

}  // namespace omegamap
