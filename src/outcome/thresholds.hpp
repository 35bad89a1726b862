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

// Rarity.

/// A population this many e-folds below its start box is too rare to affect the others in double
/// precision. It is not extinct for that.
inline constexpr double negligible_depth = 40;
/// One this far below its box, or above it, may move on while the others stall at a fold.
inline constexpr double bystander_depth = 10;
/// Below this share of a population's mean, a coordinate of its profile turns from logarithmic to
/// linear, so that places where it vanishes have one.
inline constexpr double faintest_share = 1e-6;

// Steady states.

/// An ill-conditioned root is accepted where Newton's steps below this stop shrinking.
inline constexpr double stalled_change = 1e-6;
/// The error of an eigenvalue, as a share of the largest: a few hundred roundings. Along a
/// continuum the state itself is ill-conditioned, and the error is the second share.
inline constexpr double eigenvalue_rounding = 1e-13, neutral_share = 1e-8;
/// Far enough along a neutral direction for any curvature to show.
inline constexpr double family_reach = 0.05;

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

// Aperiodic motion.

/// An orbit has reached an attractor after so many crossings in a row among its sampled points, or
/// without shortcuts eight times as many.
inline constexpr std::size_t sample_stay = 32;
/// It is on a known set, and needs no test of its own, if more than this share lie there.
inline constexpr double same_set = 0.3;

}  // namespace omegamap
