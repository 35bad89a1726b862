// What is known of each start of a census.
#pragma once

#include <cstdint>
#include <vector>

#include "outcome/census/search.hpp"

namespace omegamap {

struct StartRecord {
    static constexpr std::int32_t pending = -2, undecided = -1;

    std::int32_t fate = pending;  ///< or the number of its attractor
    std::int32_t region = -1;     ///< the unproved region that its fate rests on
    Cause cause = Cause::slow;
    std::uint8_t descents = 0;  ///< how often it has been examined at depth
    bool is_rough = false;      ///< its fate rests on rough steps alone
    Mask zeroed = 0;            ///< the populations that are 0 for a reason
    Progress early = {};        ///< after a small share of the budget
};

class StartRecords {
public:
    /// All must outlive the records.
    StartRecords(DynamicalSystem& system, const Catalogue& catalogue, const StartList& starts);

    std::size_t size() const { return records_.size(); }
    StartRecord& operator[](std::size_t id) { return records_[id]; }
    bool is_pending(const Orbit& orbit) const {
        return records_[orbit.id].fate == StartRecord::pending;
    }
    /// Whether its fate rests on a region that has been discarded.
    bool is_unfounded(std::size_t id) const;
    /// The attractor that stands for a fate. One that is no attractor stands for itself.
    std::int32_t representative(std::int32_t fate) const {
        return fate < 0 ? fate
                        : static_cast<std::int32_t>(
                              catalogue_.representative(static_cast<std::size_t>(fate)));
    }
    bool is_same_attractor(std::int32_t a, std::int32_t b) const {
        return representative(a) == representative(b);
    }
    /// How many have a fate, or have been given up.
    std::size_t finished() const;
    State start_of(const Orbit& orbit) const;
    /// Puts an orbit at the start of this number, whose record begins anew.
    void launch(Orbit& orbit, std::size_t id);
    /// Uniform in (0, 1), and a function of the seed and the start alone.
    double chance(const Orbit& orbit) const;

    /// Enters what was found of an orbit, unless it has a fate already.
    void enter(const Orbit& orbit, const Finding& finding);

    /// Starts that are pending or unfounded count as undecided.
    CensusResult result();

private:
    void note_magnitudes(const std::vector<double>& x);

    DynamicalSystem& system_;
    const Catalogue& catalogue_;
    const StartList& starts_;
    std::vector<StartRecord> records_;
    std::vector<double> magnitudes_;
};

}  // namespace omegamap
