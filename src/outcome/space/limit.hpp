// A steady profile or a cycle on a grid, with what its trapping regions are made from.
#pragma once

#include "expr/interval.hpp"
#include "outcome/space/taylor.hpp"
#include "outcome/system.hpp"

namespace omegamap {

class DiffusionSystem;

/// No neighbourhood is wider: second-order terms of a smooth model are then a few per cent of the
/// first-order ones.
inline constexpr double widest_radius = 0.02;
/// A population is scarce below this share of its largest start.
inline constexpr double scarce_share = 1e-2;
/// The share of a neighbourhood that is its core, and all that is used without shortcuts.
inline constexpr double core_share = 0.01;
inline double strictness(const DynamicalSystem& system) {
    return system.numerics.shortcuts ? 1 : core_share;
}

struct SpaceLimit {
    Face face;
    State point;                 ///< a state on it; for a cycle, on its section
    std::vector<double> values;  ///< of that state
    std::optional<Cycle> cycle;
    Attractor attractor;
    /// Rates that must all be negative for it to attract: of perturbations of the survivors, and
    /// per variable that of its invasion.
    Estimate inner = no_growth;
    std::vector<Estimate> invasions;
    std::vector<Mode> modes;  ///< of a steady state: the few slowest that have converged
    double pace = 0;          ///< the size of the reaction's fastest rate at a steady state
    /// The share of the first-order terms that others must reach to undo the decay.
    double margin = 1;
    double accuracy = 0;  ///< of the point on this grid
    bool is_coarse = false;

    double radius = 0;  ///< of the neighbourhood in which the linearisation rules
    /// In that neighbourhood, the dying are below this share of their units.
    double ceiling = infinite;
    double core = 0;  ///< the radius to which a start is followed in an audit
    /// If not empty, the neighbourhood is instead a box of these half-widths, which is proved.
    std::vector<double> proved;
    std::vector<Taylor> expansions;      ///< in each cell of a steady state that attracts
    std::optional<std::size_t> audited;  ///< that region's place in the catalogue

    bool is_dying(std::size_t i) const { return !has(face.alive | face.gone, i); }
    /// The largest of the rates.
    Estimate exponent() const;
    Stability stability() const { return exponent().stability(); }
    /// How far the survivors' levels are from its own. Infinite unless the others are scarce.
    double level_distance(const DynamicalSystem& system, const State& y) const;
    /// What changes in a survivor are measured against.
    double size_of(const DynamicalSystem& system, std::size_t i) const;
    /// How far each value may be from a steady state within a radius and a ceiling.
    std::vector<double> half_widths(const DynamicalSystem& system, double within,
                                    double below) const;
    /// The values that one cell may then have.
    Box box_in(const DynamicalSystem& system, std::size_t cell,
               const std::vector<double>& widths) const;
};

SpaceLimit steady_limit(DiffusionSystem& system, const SteadyState& steady);
/// Empty if it cannot be measured, or a dying population invades it.
std::optional<SpaceLimit> cycle_limit(DiffusionSystem& system, const Cycle& cycle);

/// Widens the errors of a limit's rates and of its attractor by finding it again on another grid,
/// and notes if this one is too coarse. A limit that is not found there becomes marginal.
void check_grid(DiffusionSystem& system, SpaceLimit& limit);

/// Shrinks the radius of a limit that attracts, and sets its ceiling, so that the reaction is
/// nearly linear there on every smaller scale too. Round a steady state it then tries for a proof.
/// One that has neither a proof nor a linear range becomes marginal.
void fit_neighbourhood(DiffusionSystem& system, SpaceLimit& limit);
/// Whether a state is within `radius` of a steady one, and the linearisation rules its motion.
bool in_linear_range(DiffusionSystem& system, const SpaceLimit& limit, const State& y,
                     double radius);

/// Half-widths, [variable][cell], of a box round a steady state in which every orbit on this grid
/// stays and tends to one steady state. It lies within the limit's radius and ceiling. Empty if no
/// proof is found, as at a focus, whose stability rests on signs that the comparison ignores.
std::vector<double> proved_widths(DiffusionSystem& system, const SpaceLimit& limit);

}  // namespace omegamap
