#pragma once

#include "outcome/ode/finding.hpp"
#include "outcome/ode/probation.hpp"
#include "outcome/ode/railway.hpp"

namespace omegamap {

/// Finds the cycles and aperiodic attractors that recurring orbits are near.
class RecurrentSearch {
public:
    /// All must outlive the search. Chaos must last for the work of `exposure`.
    RecurrentSearch(Scene& scene, Catalogue& catalogue, Railway& railway, std::uint64_t exposure);

    /// `work` is what the rider has had so far, and `centre` a steady state that it may circle.
    Finding probe(const Recurrence& seen, const State* centre, std::uint64_t work);

    /// Once a neutral torus is known: for each rider, the family if it is on such a torus too.
    std::vector<std::optional<std::size_t>> gather_tori(std::span<Rider* const> riders);

private:
    /// An aperiodic set that has been on probation.
    struct Sighting {
        Section section;
        Cloud cloud;
        std::optional<std::size_t> attractor;  ///< none for a transient
    };

    /// The set that the orbit of `y` spends much of its time in.
    const Sighting* seen_before(const State& y, std::uint64_t work);
    /// Empty if the rider is no wiser for it.
    std::optional<Finding> try_cycle(const Recurrence& seen, const Face& face, const State* centre);
    Finding consider(const Cycle& cycle, const State& y, const State* centre);
    Finding admit(const Cycle& cycle, const State& y, const State* centre);
    Finding consider(const Probation& tried, const State* centre);
    std::optional<std::size_t> admit(const Probation& tried);
    std::size_t join_tori(const Face& face, const std::vector<State>& points);

    Scene* scene_;
    Catalogue* catalogue_;
    Railway* railway_;
    std::uint64_t exposure_;
    std::vector<std::size_t> trapped_cycles_;
    std::vector<Sighting> sightings_;
    std::optional<Probation> torus_;
    /// The work that a rider needs for the next probation.
    std::uint64_t next_probation_;
};

}  // namespace omegamap
