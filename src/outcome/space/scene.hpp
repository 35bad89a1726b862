// A model in space at one parameter point and on one grid, and what orbits tend to there.
#pragma once

#include <cstdint>
#include <vector>

#include "flow/space/stepper.hpp"
#include "outcome/portrait.hpp"
#include "outcome/space/linear.hpp"

namespace omegamap {

struct SpaceScene {
    /// Both must outlive the scene.
    SpaceScene(Reaction& terms, Meter& work);

    void bind(const SpaceGrid& cells);

    Reaction& reaction;
    Meter& meter;
    SpaceGrid grid;
    SpaceStepper stepper;
    std::vector<double> units;  ///< per variable, the largest magnitude in the start box
    std::uint64_t missing = 0;  ///< factored populations that every start lacks
    double period = 0;          ///< of the forcing; 0 if there is none
    double tolerance = 0;       ///< of a start's steps
    double strictness = 1;      ///< scales the neighbourhoods in which a start is decided

    std::size_t size() const { return reaction.size(); }
    std::uint64_t all_variables() const { return ~std::uint64_t{0} >> (64 - size()); }
    /// Of the steps along cycles and in measuring exponents.
    double fine_tolerance() const;
    /// No step is longer.
    double longest_step() const;

    /// The time derivative of values, [variable][cell].
    std::vector<double> velocities(const std::vector<double>& values, double t);
    /// The Jacobian's block of some variables, each in units of its scale.
    SpaceOperator linearised(const std::vector<double>& values, std::vector<std::size_t> members,
                             const std::vector<double>& scales);
    /// The populations not `present` get a level that makes them 0 and still shows their growth.
    void thin_out(Profiles& state, std::uint64_t present) const;

    // The coordinates round a state: per cell, the logarithm of a population, and a signed
    // variable over its unit. They are laid out [present variable][cell].
    std::vector<double> offset(const Profiles& from, const Profiles& to,
                               std::uint64_t present) const;
    Profiles moved(Profiles from, const double* offset, double share, std::uint64_t present) const;
    /// The largest |offset|.
    double gap(const Profiles& from, const Profiles& to, std::uint64_t present) const;
};

/// A Poincare section: a variable's bulk rises through a level. Under forcing it is the end of a
/// period, and these are not used.
struct SpaceSection {
    std::size_t variable = 0;
    double level = 0;
};

struct SpaceSample {
    double t = 0;
    Profiles state;
};

enum class Standing : std::uint8_t { attracts, repels, marginal };

/// A steady state, a cycle or an aperiodic set.
struct SpaceLimit {
    enum class Kind : std::uint8_t { steady, cycle, cloud };

    Kind kind = Kind::steady;
    std::uint64_t present = 0;
    Profiles anchor;  ///< a state on it; for a cycle, on its section
    /// Rates that must all be negative for it to attract: `inner` of perturbations of those
    /// present, and per variable that of its invasion (-infinity if it is present or missing).
    Eigenvalue inner{-std::numeric_limits<double>::infinity(), 0};
    std::vector<Eigenvalue> invasions;
    double pace = 0;    ///< the size of the reaction's fastest rate at a steady state
    double radius = 0;  ///< of the neighbourhood in which the linearisation rules
    SpaceSection section;
    std::size_t crossings = 1;  ///< of the section in one period
    /// Per variable, the bulk at the anchor; in a cloud, its mean over time and its range.
    std::vector<double> bulk, low, high;
    Attractor attractor;
    bool coarse = false;

    Standing standing() const;
};

/// No neighbourhood is wider, in the coordinates round a state: second-order terms of a smooth
/// model are then a few per cent of the first-order ones.
inline constexpr double widest_radius = 0.02;

/// Fills in a limit's attractor from the states along it, but for its exponent and period.
void describe(SpaceScene& scene, const std::vector<SpaceSample>& samples, Motion motion,
              SpaceLimit& limit);

/// Whether at this state some variable changes faster than it diffuses over a cell.
bool outruns_grid(SpaceScene& scene, const double* values, double t);

}  // namespace omegamap
