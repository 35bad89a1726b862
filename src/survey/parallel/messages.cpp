#include "survey/parallel/messages.hpp"

namespace omegamap {

void MessageChannel::send(Direction direction, const Message& message) {
    if (message.rank == 0) return own(direction).push_back(message);
    MPI_Send(&message, sizeof message, MPI_BYTE, direction == Direction::up ? 0 : message.rank,
             static_cast<int>(direction), world_->communicator());
}

std::optional<Message> MessageChannel::receive(Direction direction) {
    Message message;
    if (!own(direction).empty()) {
        message = own(direction).front();
        own(direction).pop_front();
        return message;
    }
    const int tag = static_cast<int>(direction);
    int found = 0;
    MPI_Status status;
    // A probe that fails also drives the network, so the next one may succeed at once.
    for (int attempt = 0; attempt < 2 && !found; ++attempt) {
        MPI_Iprobe(MPI_ANY_SOURCE, tag, world_->communicator(), &found, &status);
    }
    if (!found) return {};
    MPI_Recv(&message, sizeof message, MPI_BYTE, status.MPI_SOURCE, tag, world_->communicator(),
             MPI_STATUS_IGNORE);
    return message;
}

}  // namespace omegamap
