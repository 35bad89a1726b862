#include "survey/parallel/messages.hpp"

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

}  // namespace omegamap
