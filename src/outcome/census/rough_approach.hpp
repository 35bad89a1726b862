// A start's fate is a label, and where all its neighbours share it, small errors cannot change it.
// So most starts go to their trapping regions with rough steps. Precise ones follow a pilot sample,
// an audit, the starts where basins meet, and all that no region has caught.
#pragma once

#include "outcome/census/rounds.hpp"

namespace omegamap {

class RoughApproach {
public:
    using Follow = std::function<void(Orbits)>;

    /// All must outlive the approach.
    RoughApproach(DynamicalSystem& system, Catalogue& catalogue, StartRecords& records,
                  Rounds& rounds)
        : system_(system), catalogue_(catalogue), records_(records), rounds_(rounds) {}

    /// Finishes every orbit of a batch, of which only the first few may have left their starts.
    /// `precisely` finishes those that it is given.
    void settle(const Orbits& all, std::uint64_t pilot_work, const Follow& precisely);

private:
    /// What rough steps made of a start.
    struct Rough {
        std::int32_t fate = StartRecord::pending;
        /// The rough orbit, once the one in the batch has begun again with precise steps.
        std::optional<Orbit> kept = {};
    };
    using Places = std::vector<std::size_t>;

    bool is_allowed();
    /// The attractor of the region that has halted an orbit, or `pending`.
    std::int32_t captor(const Orbit& orbit) const;
    /// The median work of the pilot sample, if most have come to a region.
    std::optional<std::uint64_t> send_pilots();
    /// Gives the starts their rough fates. Returns those that needed precise steps at the end.
    Places approach();
    Places audited() const;
    Places near_other_basins(const Matrix& starts) const;
    /// Follows those starts again, with all that have no rough fate.
    void check(const Places& places, const Follow& precisely);
    bool is_confirmed(std::size_t place) const;
    bool transients_are_chaotic();
    bool is_scattered(std::size_t place);
    bool have_same_attractors() const;
    /// Whether the starts that were not confirmed are no sign against the rough steps.
    bool differ_by_chance();
    void accept();

    DynamicalSystem& system_;
    Catalogue& catalogue_;
    StartRecords& records_;
    Rounds& rounds_;
    bool has_failed_ = false;
    // Of the batch in hand.
    Orbits all_;
    std::vector<Rough> rough_;
    std::uint64_t pilot_work_ = 0;
};

}  // namespace omegamap
