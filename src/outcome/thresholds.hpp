// The thresholds that decide a label in every kind of dynamics. Distances are in e-folds of a
// population, or in sizes of a signed variable's start box. Constants that only share out effort,
// or that belong to one solver, stand beside their code.
#pragma once

#include <cstddef>
#include <cstdint>

namespace omegamap {

// What the steps can resolve, in units of their tolerance.

/// A return to a section errs by up to this.
inline constexpr double return_tolerances = 10;
/// A smaller motion may be the error of the steps, and has no sign.
inline constexpr double resolved_tolerances = 100;
/// The smallest trapping region, over the contraction in a period: just above where explicit steps
/// hover, and where their own cycle may lie.
inline constexpr double core_tolerances = 1e3;
/// In units of the fine tolerance: an orbit closes, and an invader's decline in a period is real.
inline constexpr double closing_tolerances = 30, invasion_tolerances = 1e3;

// When two things are the same.

/// Smaller motion is the integrator hovering about a steady state.
inline constexpr double least_motion = 1e-6;
/// States, and the measures of attractors, that agree to this are the same: far above their errors,
/// and below what tells apart the mirror cycles born at a pitchfork.
inline constexpr double same_state = 1e-5;
/// Two roots are one within this many times their errors.
inline constexpr double same_root = 100;
/// Cycles with the same measures are twins if they miss each other by more than this.
inline constexpr double twin_gap = 1e-3;
/// Branches of steady states, and families of closed orbits, that are closer than this count as
/// one.
inline constexpr double branch_resolution = 1e-3, closed_orbit_resolution = 0.02;
/// Two rates are the same, and an effect on one is none, within this share.
inline constexpr double same_rate = 1e-3;
/// An orbit has closed once it repeats to this share of the motion's size.
inline constexpr double repeating = 1e-4;

// Rarity.

/// A population this many e-folds below its start box is too rare to affect the others in double
/// precision. It is not extinct for that.
inline constexpr double negligible_depth = 40;
/// One this far below its box, or above it, may move on while the others stall at a fold.
inline constexpr double bystander_depth = 10;
/// Below this share of a population's mean, a coordinate of its profile turns from logarithmic to
/// linear, so that places where it vanishes have one.
inline constexpr double faintest_share = 1e-6;
/// Populations are coupled if an e-fold of one changes the other's rate by this share.
inline constexpr double least_coupling = 1e-6;
/// Below this level a population's error may be larger than its change.
inline constexpr double unresolved_depth = -1e4;
/// The logarithms of densities end here, just short of the range of a double.
inline constexpr double highest_logarithm = 700;

// Steady states.

/// An ill-conditioned root is accepted where Newton's steps below this stop shrinking.
inline constexpr double stalled_change = 1e-6;
/// The error of an eigenvalue, as a share of the largest: a few hundred roundings. Along a
/// continuum the state itself is ill-conditioned, and the error is the second share.
inline constexpr double eigenvalue_rounding = 1e-13, neutral_share = 1e-8;
/// Far enough along a neutral direction for any curvature to show.
inline constexpr double family_reach = 0.05;
/// With each equation scaled to its slopes, a combination of them with slopes below the first
/// figure has none. If its rate, or an orbit's change in a turn, is above the second, it is no
/// rounding error but a drift.
inline constexpr double null_slope = 1e-7, least_drift = 1e-13;
/// A conserved total keeps a state at the scale of its start. This many times beyond the start box,
/// the terms that made it grow may have been rounded away.
inline constexpr double farthest_neutral = 1e9;
/// The errors of the steps move a total by less than this share of its terms. More is no error.
inline constexpr double largest_total_drift = 1e-4;
/// Over a gap below this, a middle member that lies on the chord shows that there is no jump.
inline constexpr double smooth_gap = 0.3;
/// A gap is a jump if so many halvings of the segment leave this share of it.
inline constexpr std::size_t jump_halvings = 8;
inline constexpr double jump_share = 0.7;

// Cycles.

/// Dense differences give multipliers to this: a closer one to 1 shows neither stability nor its
/// lack.
inline constexpr double multiplier_noise = 1e-6;
/// A cycle smaller than this is a steady state; under forcing, one that the forcing leaves alone.
inline constexpr double least_cycle = 1e-7;
/// A cycle whose shape is less certain than this may be the error of its point, magnified.
inline constexpr double loosest_shape = 1e-3;
/// A tangent vector that gains so many e-folds in a period shows a saddle.
inline constexpr double least_unstable_growth = 0.1;
/// A multiplier within this of 1 may be that of a fold, and is computed with more care.
inline constexpr double near_unit_circle = 0.02;
/// A nearly closed orbit drifts if it moves by the same, within the first share, in two turns at
/// this tolerance, and in one at the second share of it.
inline constexpr double drift_spread = 0.1, drift_tolerance = 1e-10,
                        drift_tolerance_share = 1.0 / 30;

// Aperiodic motion.

/// An orbit is sensitive to its start if a perturbation gains so many e-folds: shear on a torus
/// gives at most ln 2 and a bounded wobble.
inline constexpr double chaotic_growth = 4;
/// Averages have settled if they change by less than this share of the spread. A spiral that
/// passes for a torus then shrinks by less than 1e-7 a turn.
inline constexpr double settled_change = 3e-5;
/// Standard errors at which a mean over orbits is taken to differ from 0.
inline constexpr double significant = 4.5;
/// Orbits on one attractor differ from each other no more than this many times as much as each
/// does from itself a segment earlier.
inline constexpr double mixing = 2.5;
/// Chaos must outlast the budget of one start, and this much work for every start.
inline constexpr std::uint64_t exposure_per_start = 2000;
/// The most points that are kept of an attractor.
inline constexpr std::size_t sample_points = 8192;
/// An orbit has reached an attractor after so many crossings in a row among its sampled points, or
/// without shortcuts eight times as many.
inline constexpr std::size_t sample_stay = 32;
/// It is on a known set, and needs no test of its own, if more than this share lie there.
inline constexpr double same_set = 0.3;

// Heteroclinic cycles.

/// Dips count from this depth, below the range of a double.
inline constexpr double heteroclinic_depth = 800;
/// A smaller factor is not told from the last approach to a cycle.
inline constexpr double least_deepening = 1.001;
/// Peaks are seen at the ends of steps only, so they agree no better than this.
inline constexpr double same_peak = 0.05;
/// A population whose peak falls by this many e-folds in a loop may yet die out.
inline constexpr double falling_peak = 0.3;
/// A spiral on its way out to a deep cycle also deepens steadily for a time. Only along a
/// heteroclinic cycle is the factor the same when the depths are multiplied by this.
inline constexpr double magnification = 1e4;
/// Peaks that rise by this many e-folds with that depth are those of a spiral with no bound.
inline constexpr double rising_peak = 1;
/// An orbit is at a saddle if it moves less than this in a quarter of its stay.
inline constexpr double same_saddle = 1e-3;

// Escape to infinity, which is tested past `escape_size`.

/// Logarithms beyond this are extrapolated along a ray; the others may be oscillating.
inline constexpr double extreme_logarithm = 30;
/// An orbit that gets this high has taken so long that every other variable has had its say.
inline constexpr double farthest_logarithm = 1e15;
/// A swinging variable's size may fall by this many e-folds without its having come back.
inline constexpr double swing_allowance = 10;
/// A variable drifts if it covers this share of its range in each of two legs, the same way.
inline constexpr double monotone_share = 0.9;
/// Smaller changes than this must also keep their pace within that share, or they may be noise.
inline constexpr double clear_drift = 1e-3, steady_pace = 0.3;
/// A profile has settled if it changes by less than this, which is just above its rounding.
inline constexpr double settled_profile = 1e-9;
/// An oscillation has settled if its range changes by less than this factor from leg to leg.
inline constexpr double steady_range = 1.1;

// The audit of regions that are not proved.

/// The first so many starts that a region captures are audited, and this share of all.
inline constexpr std::size_t first_audited = 3;
inline constexpr double audited_share = 1.0 / 128;
/// Crossings for which an audited orbit must stay in a sample, and that share of them.
inline constexpr std::size_t audited_crossings = 192;
inline constexpr double least_overlap = 0.5;
/// Under chaos a tangent vector must gain this share of what the exponent promises, in one of a
/// series of doubling segments, up to this one.
inline constexpr double least_growth_share = 0.25;
inline constexpr std::size_t longest_audited_segment = 8 * audited_crossings;
/// An audited start goes on for this share of the budget. If it is then still in its region, and
/// has led to nothing else, the attraction is too weak to be followed to its end.
inline constexpr std::uint64_t audit_share = 32;

// The audit of rough steps.

/// Rough steps are not taken if they are more than this many times as loose as the tolerance.
inline constexpr double most_roughening = 2000;
/// Nor if the starts differ in some variable, but by less than this.
inline constexpr double least_rough_spread = 1e-2;
/// This share of the starts is followed again with precise steps, and so many of the slowest to
/// each attractor: whatever small errors can change, such as a fold, holds orbits up.
inline constexpr double rough_audited_share = 1.0 / 128;
inline constexpr std::ptrdiff_t slowest_audited = 4;
/// Transients are chaotic if, of so many pairs of starts that differ by the error of precise steps,
/// the second number part. At a smooth edge of a basin about one pair in a million would.
inline constexpr std::size_t twin_pairs = 32, least_parted_twins = 2;
/// Then so many copies are made of a start with two fates, for up to the second number of them.
inline constexpr std::size_t scattered_copies = 12, most_tested_misses = 32;

}  // namespace omegamap
