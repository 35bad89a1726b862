// Everything that can be learned of where one orbit is going.
#pragma once

#include "outcome/aperiodic/search.hpp"
#include "outcome/boundary/escape.hpp"
#include "outcome/boundary/heteroclinic.hpp"
#include "outcome/census/census.hpp"
#include "outcome/steady/search.hpp"

namespace omegamap {

/// How far out an orbit is, and how fast it gets on.
struct Progress {
    double height = 0;  ///< the logarithm of its largest variable, in start boxes
    double step = 0;    ///< the time gained for a unit of work
};

Progress progress_of(const DynamicalSystem& system, const Orbit& orbit);

/// All its work is charged to one budget for the point. Once that is spent it finds nothing more.
class AttractorSearch {
public:
    /// The system and the catalogue must outlive the search.
    AttractorSearch(DynamicalSystem& system, Catalogue& catalogue, const StartList& starts);

    bool has_budget() const { return spent_ < budget_; }
    /// Gives back what has been spent beyond three quarters of the budget.
    void renew_budget() { spent_ = std::min(spent_, budget_ - budget_ / 4); }
    /// Looks for the attractor that an orbit is heading for, and may move it along on the way.
    Finding explore(Orbit& orbit, const Events& events);
    /// Decides an orbit that has come to rest outside every region. Cheap for one that has not.
    Finding examine(const Orbit& orbit);
    /// For each orbit, the family of tori or of chaotic orbits that it is in, if one is known.
    std::vector<std::optional<std::size_t>> gather(std::span<Orbit* const> orbits);
    /// Whether it goes to infinity. Cheap for one that is not huge.
    Finding test_escape(const Orbit& orbit, const std::function<State(const Orbit&)>& start_of);
    /// The next orbit that is explored gets every test, however many have failed.
    void forget_failures() { aperiodic_.forget_failures(); }
    /// How many orbits are waiting for the search.
    void set_crowd(std::size_t orbits) { aperiodic_.crowd = orbits; }
    /// For an orbit whose steps have run out, given where it was long before.
    Cause diagnose(const Orbit& orbit, const Progress& early);

private:
    template <class Search>
    auto charged(const Search& search) {
        const std::uint64_t before = system_.meter.work();
        auto found = has_budget() ? search() : decltype(search()){};
        spent_ += system_.meter.work() - before;
        return found;
    }
    Finding look_ahead(Orbit& orbit, const Events& events);
    std::size_t infinity(const State& y, Escape escape);

    DynamicalSystem& system_;
    Catalogue& catalogue_;
    SteadySearch steady_;
    PeriodicSearch periodic_;
    AperiodicSearch aperiodic_;
    HeteroclinicSearch heteroclinic_;
    OrbitRecord record_;
    std::optional<std::size_t> infinity_;
    std::uint64_t budget_, spent_ = 0;
};

}  // namespace omegamap
