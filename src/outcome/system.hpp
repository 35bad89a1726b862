// A dynamical system at one parameter point: all that the method knows of a kind of dynamics.
//
// A state begins with one *level* for each variable: the logarithm of a population's mean, or the
// mean of a signed variable. If a variable has several values, as in the cells of a grid, its
// *profile* follows the levels: the values over their mean, or for a signed one minus their mean.
// A state without profiles is uniform. Sections, invasions and escapes need the levels only.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "flow/events.hpp"
#include "flow/meter.hpp"
#include "model/numerics.hpp"
#include "outcome/limit_sets.hpp"
#include "outcome/starts.hpp"
#include "outcome/thresholds.hpp"

namespace omegamap {

class Catalogue;
class RoughIntegrator;
struct Arrival;

/// What a point has been found to need. It is classified again whenever one is added.
struct Precautions {
    std::vector<double> units;  ///< per variable, what its errors are measured against
    Mask boundaries = 0;        ///< the invariant boundaries that are protected
    Mask unprotectable = 0;     ///< and those that cannot be
    bool check_every_step = false;
};

// Thrown to ask for a precaution, as NearBoundary is.
/// A boundary that was asked for cannot be protected.
struct Unprotectable {};
/// A step has jumped over a peak of the rates, so every step must be checked.
struct HiddenPeak {};
/// The errors of the steps, and not the start, decide how an orbit goes on. Nothing helps.
struct ErrorsDecide {};

/// What a system's numerics can resolve, and what they cost. The defaults are those of an ODE.
struct SystemLimits {
    double tolerance = 0;       ///< of the steps of a start
    double fine_tolerance = 0;  ///< of those that locate a cycle
    /// An invader is put in at this level, and stays negligible through any rise in one period.
    double rare_level = -5000;
    /// An orbit is examined as it sinks through this level, since rounding would soon erase the
    /// proportions between its populations.
    double examined_level = -1e5;
    double highest_level = infinite;  ///< that steps can be taken at
    std::uint64_t first_round = 384;  ///< the work within which most starts are decided
    std::size_t search_cost = 1;      ///< of a search, against following a start
    std::size_t chaotic_orbits = 64;  ///< how many can be afforded to test for chaos

    Cause failure = Cause::not_unique;  ///< of an orbit that halts as `failed`
    bool is_costly() const { return search_cost > 1; }
};

class DynamicalSystem {
public:
    using Stepped = std::function<bool(const Step&)>;
    /// Numbers that a finding needs to keep their sign, such as the densities of its survivors and
    /// the rates of the dying. None if there is no such finding.
    using Margins = std::optional<std::vector<double>>;
    using Finder = std::function<Margins(DynamicalSystem& other, const State& y)>;

    /// `settings` and `work` must outlive the system.
    DynamicalSystem(const Equations& equations, const Numerics& settings, Meter& work);
    virtual ~DynamicalSystem() = default;

    const Numerics& numerics;
    Meter& meter;
    const std::size_t size;  ///< the number of variables
    SystemLimits limits;
    Matrix totals;               ///< the weights of those that are conserved, one a row
    Mask lossy = 0;              ///< the variables that are lost through the edge of a habitat
    bool is_too_coarse = false;  ///< for the orbits followed since `open`

    // Setting up.

    /// False if the system has no meaning at these parameters.
    virtual bool bind(std::span<const double> parameters, const Forcing& forcing,
                      const Precautions& precautions) = 0;
    /// This system with the distances from these boundaries as further populations.
    virtual std::unique_ptr<DynamicalSystem> with_distances(Mask boundaries) = 0;
    virtual void draw(const StartBox& box, const Starts& starts, std::size_t number, State& y) = 0;
    /// The equations at one place, in logarithms.
    virtual Field& field() = 0;

    // Advancing.

    /// Follows each orbit until it halts or has had about `work` more.
    virtual void advance(std::span<Orbit* const> orbits, const Events& events, double tolerance,
                         std::uint64_t work) = 0;
    /// The same for one alone. `stepped` sees the levels at each step, and may end it with false.
    virtual void follow(Orbit& orbit, const Events& events, double tolerance, std::uint64_t work,
                        const Stepped& stepped) = 0;
    /// Null if this system cannot be followed roughly.
    virtual RoughIntegrator* rough() { return nullptr; }
    /// Where and when the step in hand crossed a section.
    virtual Event crossing(const Step& step, const Section& section) = 0;
    /// The same state, cheaply. Returns a bound on its error. Of an earlier step it may give only
    /// the levels.
    virtual double locate(const Step& step, const Section& section, State& y) = 0;
    /// Of a state's levels, and then of its profiles; a population's are per head.
    virtual State rates(const State& y, double t) = 0;

    // Linearising.

    /// `y`, then a perturbation of it, and last the logarithm of the length that this has gained.
    virtual State with_tangent(const State& y) = 0;
    virtual void advance_with_tangents(std::span<Orbit* const> orbits, const Events& events,
                                       double tolerance, std::uint64_t work) = 0;
    /// The steady state near `y`, stable or not. Populations that keep falling are dropped.
    virtual std::optional<SteadyState> steady_state_near(const State& y) = 0;
    /// None at a singular boundary, where it depends on the side that it is approached from.
    virtual std::optional<Linearisation> spectrum(const SteadyState& steady) = 0;
    /// The cycle near a guess, with the dying put back to their levels in it at each return. The
    /// search ends if it is drawn to `centre`, a steady state.
    virtual std::optional<Cycle> cycle_near(Cycle guess, const State* centre) = 0;
    /// The variables whose coordinates vary on a section.
    virtual Mask free_variables(const ReturnMap& map, const Face& face) const = 0;

    // Measuring.

    /// Of the orbit from `y` over one return of the map.
    virtual std::optional<Measurement> measure(const ReturnMap& map, const Face& face,
                                               const State& y, Motion motion) = 0;
    /// The largest non-trivial exponent within the cycle's face.
    virtual double exponent(const Cycle& cycle, const Measurement& measured) = 0;
    virtual Trace trajectory(State start, double duration, std::size_t samples) = 0;
    virtual void describe_escape(const State& /*y*/, Attractor& /*infinity*/) const {}

    // Trapping regions, which go into the catalogue.

    /// Begins a census of these orbits. Both outlive its other calls.
    virtual void open(Catalogue& catalogue, const std::vector<Orbit>& orbits) = 0;
    /// Is told of every isolated steady state. `attracts` means that it now has a region.
    virtual Stability enclose(const SteadyState& steady, const Linearisation& spectrum) = 0;
    /// For a stable cycle. False if no region is found.
    virtual bool enclose(std::size_t attractor, const Cycle& cycle,
                         const std::optional<Invasion>& invasion, const State* centre) = 0;
    virtual void end_round() {}

    // Checks against the errors of the numerics.

    /// If a cycle is semi-stable within the errors, and `is_new`, makes the starts that come near
    /// it undecided. An orbit that only `lingers` may be on no cycle.
    virtual bool guards_fold(const Cycle& cycle, bool lingers,
                             const std::function<bool()>& is_new) = 0;
    /// Whether a state that seems to lie in a continuum may be held still by rounding only.
    virtual bool may_move_on(const SteadyState& steady) = 0;
    /// May follow again some of the starts that reached one attractor, which `draw` gives.
    virtual void check_paths(std::span<const Arrival> /*arrivals*/,
                             const std::function<State(const Orbit&)>& /*draw*/) {}
    /// If this is a discretisation: whether a finding at `y` is made on another too, with margins
    /// that differ by too little to be errors. A finer one is used unless the search `is_costly`.
    virtual bool holds_on_other_grid(const State& /*y*/, bool /*is_costly*/,
                                     const std::vector<double>& /*margins*/,
                                     const Finder& /*find*/) {
        return true;
    }
    /// False if it is too coarse for the changes at a state.
    virtual bool resolves(const State& /*y*/, double /*t*/) { return true; }

    // The geometry of states, which is the same in every system.

    const Equations& equations() { return field().system().equations(); }
    const std::vector<double>& units() const { return units_; }
    bool forced() const { return period_ > 0; }
    double period() const { return period_; }
    /// The length of a profile, or 0.
    std::size_t cells() const { return cells_; }
    std::size_t state_size() const { return size * (1 + cells_); }
    Mask populations() const { return populations_; }
    bool is_population(std::size_t i) const { return has(populations_, i); }
    Mask everything() const { return ~Mask{0} >> (max_variables - size); }
    Mask dying(const Face& face) const { return everything() & ~face.alive & ~face.gone; }
    /// The face with every variable alive that is not absent from `y`.
    Face face_of(const State& y) const;
    /// The populations that are `depth` e-folds below their start box, but not absent.
    Mask rarer_than(const State& y, double depth) const;
    /// What counts as a change of 1 in a level: an e-fold, or the size of the start box.
    double scale(std::size_t i) const { return is_population(i) ? 1 : units_[i]; }
    /// The level of the top of a population's start box.
    double top(std::size_t i) const { return std::log(units_[i]); }
    /// A threshold, raised where need be to what the steps can tell from their own errors.
    double resolved(double threshold) const {
        return std::max(threshold, resolved_tolerances * limits.tolerance);
    }

    std::span<const double> profile(const State& y, std::size_t i) const;
    std::span<double> profile(State& y, std::size_t i) const;
    /// The levels that the values of one cell would have.
    State in_cell(const State& y, std::size_t cell) const;
    /// `y` with these populations absent.
    State without(State y, Mask populations) const;
    /// The places in a state of the levels and profiles of some variables.
    std::vector<std::size_t> components(Mask mask) const;
    /// The component at such a place, in e-folds or box sizes.
    double scaled(const State& y, std::size_t place) const;

    /// *Coordinates* are all the values of some variables, in e-folds or box sizes.
    std::size_t dimension(Mask mask) const;
    Vector coordinates(const State& y, Mask mask) const;
    Vector difference(const State& a, const State& b, Mask mask) const;
    State displaced(State y, Mask mask, const Vector& offset) const;
    /// `y` moved by `length` in no special direction. Each `turn` gives another.
    State perturbed(State y, Mask mask, double length, std::size_t turn) const;
    /// The largest difference of coordinates, or any lower bound on it that exceeds `limit`.
    double distance(const State& a, const State& b, Mask mask, double limit = infinite) const;

    /// The gradients of the totals, as rows of length 1 or 0, for a change of 1 in each listed
    /// variable that is this large.
    Matrix total_gradients(const std::vector<std::size_t>& variables, const Vector& sizes) const;
    /// The same for the coordinates of `y`.
    Matrix total_gradients(const State& y, Mask mask) const;

    /// The least change of levels that gives `y` the totals of `start`, if that is a small one.
    void restore_totals(const State& start, State& y);

    /// The means of the model's own variables.
    std::vector<double> means(const State& y) const;
    /// Of those populations, in order.
    std::vector<double> densities(const State& y, Mask mask) const;
    /// All their values, [variable][cell].
    std::vector<double> values(const State& y) const;
    State state_of(std::span<const double> values) const;

    /// An attractor with its outcome and survivors set, and no extent yet.
    Attractor attractor(const Face& face, Motion motion) const;
    /// Widens the attractor's extent to a state on it.
    void include(Attractor& attractor, const State& y) const;
    Attractor steady_attractor(const SteadyState& steady, double exponent) const;

protected:
    std::vector<double> units_;
    double period_ = 0;
    std::size_t cells_ = 0;

private:
    Mask populations_;
};

}  // namespace omegamap
