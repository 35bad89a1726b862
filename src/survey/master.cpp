#include "survey/master.hpp"

#include <utility>

namespace omegamap {

void Post::send(Way way, const Note& note) {
    if (note.rank == 0) return own(way).push_back(note);
    MPI_Send(&note, sizeof note, MPI_BYTE, way == Way::up ? 0 : note.rank, static_cast<int>(way),
             world_->communicator());
}

std::optional<Note> Post::receive(Way way) {
    Note note;
    if (!own(way).empty()) {
        note = own(way).front();
        own(way).pop_front();
        return note;
    }
    const int tag = static_cast<int>(way);
    int found = 0;
    MPI_Status status;
    // A probe that fails also drives the network, so the next one may succeed at once.
    for (int attempt = 0; attempt < 2 && !found; ++attempt) {
        MPI_Iprobe(MPI_ANY_SOURCE, tag, world_->communicator(), &found, &status);
    }
    if (!found) return {};
    MPI_Recv(&note, sizeof note, MPI_BYTE, status.MPI_SOURCE, tag, world_->communicator(),
             MPI_STATUS_IGNORE);
    return note;
}

Master::Master(Post& post, Schedule schedule, int ranks)
    : post_(&post), schedule_(std::move(schedule)), has_left_(ranks), remaining_(ranks) {}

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
    if (note.kind == Note::Kind::ask && !halted_) {
        const Tile tile = schedule_.next(note.request);
        post_->send(Post::Way::down, {Note::Kind::tile, note.rank, {}, tile, schedule_.left()});
    } else if (note.kind == Note::Kind::halt && !std::exchange(halted_, true)) {
        for (int rank = 0; rank < std::ssize(has_left_); ++rank) {
            if (!has_left_[rank]) post_->send(Post::Way::down, {Note::Kind::halt, rank});
        }
    } else if (note.kind == Note::Kind::leave) {
        has_left_[note.rank] = true;
        --remaining_;
        post_->send(Post::Way::down, {Note::Kind::leave, note.rank});
    }
}

}  // namespace omegamap
