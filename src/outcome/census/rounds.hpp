// Starts are followed in rounds of doubling length, and leave when they enter a trapping region.
// Between rounds a few of those left are examined for attractors that have none.
#pragma once

#include <vector>

#include "outcome/census/search.hpp"
#include "outcome/census/start_records.hpp"

namespace omegamap {

/// The first start goes ahead alone for up to this much work.
inline constexpr std::uint64_t lead_work = 100'000;

using Orbits = std::vector<Orbit*>;

class Rounds {
public:
    /// All must outlive the rounds.
    Rounds(DynamicalSystem& system, Catalogue& catalogue, StartRecords& records,
           const StartList& starts);

    /// Sends the first of these ahead, so that the others find regions waiting.
    void lead(const Orbits& orbits);
    /// Runs rounds until these orbits have had the work of `limit`, or all but `spared` are
    /// decided. Leaves the undecided ones in `left`.
    void settle(Orbits& left, std::uint64_t limit, std::size_t spared = 0);
    /// What a start has been seen to need. Probes then wait until orbits have had as much.
    void expect_work(std::uint64_t work) { usual_work_ = work; }
    /// Searches once for the attractor that an orbit is heading for.
    Finding explore(Orbit& orbit);
    /// Searches from every one, beginning with those least like the `hopeless`.
    void explore_all(Orbits orbits, const Orbits& hopeless);
    /// For an orbit whose steps have run out.
    Cause diagnose(const Orbit& orbit);
    /// Deals with whatever halted an orbit: it is decided, or set going again.
    void resolve(Orbit& orbit);

private:
    /// Near a threshold the drift of a conserved total would decide the outcome.
    void undo_drift(Orbit& orbit);
    /// For the work since the meter read `since`.
    void incur_debt(std::uint64_t since);
    void note_progress(const Orbit& orbit);
    void examine(const Orbits& going, std::uint64_t work);
    /// Each population may sink at another time.
    bool is_fresh(const Orbit& orbit) { return records_[orbit.id].descents < system_.size; }
    Events events(bool with_floor) const;

    DynamicalSystem& system_;
    Catalogue& catalogue_;
    StartRecords& records_;
    Interim* interim_;
    AttractorSearch search_;
    const std::function<State(const Orbit&)> start_of_;
    std::size_t turn_ = 0;
    std::uint64_t usual_work_ = 0, debt_ = 0;
};

}  // namespace omegamap
