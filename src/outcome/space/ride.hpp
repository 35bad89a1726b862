// Follows starts in space until they are in the neighbourhood of a known limit.
#pragma once

#include <span>
#include <vector>

#include "outcome/space/convoy.hpp"

namespace omegamap {

/// How one variable's bulk has moved.
struct BulkHistory {
    double first = 0, last = 0, low = 0, high = 0;  ///< in the latest ride
    double integral = 0;                            ///< over the time of that ride
    std::size_t turns = 0;                          ///< ever
    double crest = 0, trough = 0;                   ///< the latest
    bool rising = false;

    double swing() const { return turns < 2 ? 0 : crest - trough; }
};

/// A stay in the neighbourhood of one limit.
struct SpaceVisit {
    bool inside = false;
    double since = 0;
    std::uint64_t next_test = 0;  ///< in steps
    std::vector<double> bulks;    ///< when it last met a cycle's anchor
};

struct SpaceRider {
    enum class Status : std::uint8_t { moving, arrived, escaped, undecided };

    std::size_t number = 0;
    SpaceSample now;  ///< under forcing, the time is the phase
    double h = first_space_step;
    double clock = 0, ride_time = 0;
    std::uint64_t steps = 0;
    std::vector<BulkHistory> history;
    double earlier_swing = 0;        ///< the largest swing before the latest ride
    std::vector<SpaceVisit> visits;  ///< by limit

    Status status = Status::moving;
    std::size_t mark = 0;  ///< the limit it arrived at, or the variable that escaped
    Reason reason = Reason::budget;

    double swing() const;
};

/// Takes each rider up to `steps` steps farther, eight at a time.
void ride(SpaceScene& scene, const std::vector<SpaceLimit>& limits,
          std::span<SpaceRider* const> riders, std::uint64_t steps);

}  // namespace omegamap
