// What the method finds in any dynamical system: steady states and cycles, with their stability.
#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "flow/step.hpp"
#include "linear/dense.hpp"
#include "model/mask.hpp"
#include "outcome/portrait.hpp"

namespace omegamap {

inline constexpr double infinite = std::numeric_limits<double>::infinity();

/// The face of the positive cone that a set lies in. Variables in neither mask are *dying*: they
/// tend to 0.
struct Face {
    Mask alive = 0;
    Mask gone = 0;  ///< hit 0 in finite time

    bool operator==(const Face&) const = default;
};

/// The rate of a perturbation that cannot occur.
inline constexpr Estimate no_growth{-infinite, 0};

struct SteadyState {
    State y;  ///< `absent` outside `face.alive`
    Face face;
    double error = 0;
};

/// The linearisation at a steady state, in the survivors and the dying.
struct Linearisation {
    /// The least stable, in order. Of their vectors only the survivors' coordinates are kept.
    std::vector<Mode> modes;
    Estimate exponent = no_growth;  ///< the largest real part
    double fastest = 0;             ///< the largest rate of the equations at one place
    /// If so, all is within the level of the conserved totals, and their modes are left out.
    bool is_within_level = false;
};

/// The return map of a section; under forcing, the map of a period.
struct ReturnMap {
    Section section;
    std::size_t crossings = 1;  ///< how many make one return
    /// What one return has been seen to cost when followed alone. Limits are multiples of it.
    std::uint64_t work = 0;

    ReturnMap with_crossings(std::size_t count) const {
        return {section, count, work * count / crossings};
    }
};

/// A fixed point of a return map.
struct Cycle {
    ReturnMap map;
    Face face;
    State point;  ///< on the section; `absent` outside `face.alive`
    double period = 0;
    double error = 0;
    /// The map's Jacobian in the coordinates of its free variables, if the solver is a dense one.
    Matrix monodromy = {};
    std::vector<Mode> multipliers = {};  ///< the largest, in order
    double multiplier_error = 0;
    bool is_within_level = false;  ///< as in a Linearisation

    double multiplier() const {
        return multipliers.empty() ? 0 : std::abs(multipliers.front().value);
    }
    Stability stability() const { return Estimate{multiplier() - 1, multiplier_error}.stability(); }
};

/// How the dying populations of a cycle decline when they are rare.
struct Invasion {
    double exponent = 0;  ///< the largest of their rates
    /// Logarithms of proportions, at most 0, in which every one falls over one return, and by how
    /// much each does.
    State shape, fall;
    std::vector<Estimate> rates;  ///< by variable, once those proportions have settled
};

struct Measurement {
    Attractor attractor;    ///< with its extent, means and trace
    double size = 0;        ///< the largest scaled range of a survivor
    double divergence = 0;  ///< its mean over the survivors, if they are at most two numbers
};

}  // namespace omegamap
