// Orbits that are being followed, and the events that stop them.
#pragma once

#include <any>
#include <cstdint>
#include <functional>
#include <limits>
#include <vector>

#include "flow/step.hpp"

namespace omegamap {

/// A variable that passes this size is examined for escape to infinity. Its fifth power is
/// still finite.
inline constexpr double escape_size = 1e60;
inline constexpr double escape_logarithm = 138.15510557964274;

/// The ellipsoid |matrix (z - centre)| < 1 over the model's variables, where z_i = exp(y_i) if
/// bit i of `plain` is set and z_i = y_i otherwise.
struct Ellipsoid {
    State centre;
    std::uint64_t plain = 0;
    std::vector<double> matrix;  ///< row by row
    std::uint64_t surfaces = 0;  ///< it holds only states on the surfaces of these switches

    bool contains(const State& y) const;
};

enum class Halt : std::uint8_t {
    none,
    region,     ///< entered the region numbered `Orbit::mark`
    section,    ///< stopped by `Events::crossed` or `Events::stepped`
    collapsed,  ///< no step met the tolerance
    escaped,    ///< passed the escape size, or fell through `Events::floor`
    failed,     ///< the errors of its steps would decide how it goes on
    stalled,    ///< it has long been at rest, as far as its steps can tell
};

/// A state on its way.
struct Orbit {
    State y;
    double t = 0;
    double h = 0;  ///< the next step; 0 if not known
    std::uint64_t work = 0;
    std::size_t id = 0;
    std::size_t mark = 0;     ///< free for `Events::crossed` until the orbit enters a region
    std::size_t streak = 0;   ///< free for `Events::crossed`
    double place = 0;         ///< free for `Events::crossed`
    bool is_audited = false;  ///< asks `Events::crossed` to take no shortcut
    Halt halt = Halt::none;
    /// The work after which the Rosenbrock stepper is next given a try.
    std::uint64_t next_stiff_trial = 0;
    // Used in discretised systems only.
    bool is_start = false;  ///< its fate is at stake, so its steps get every safeguard
    double clock = 0;       ///< the time since it began
    State sum = {};         ///< free for `Events::crossed`
    std::any history = {};  ///< free for the integrator
};

struct Events {
    std::vector<Ellipsoid> regions;
    std::vector<Section> sections;
    /// Told of each step across sections[index]; true stops the orbit at the step's end. The
    /// orbit's own state is out of date meanwhile.
    std::function<bool(Orbit& orbit, std::size_t index, const Step& step)> crossed;
    /// A logarithm that falls through this level also counts as an escape.
    double floor = -std::numeric_limits<double>::infinity();
    /// Like `crossed`, after every step. Only integrators whose steps are costly ask it; the
    /// others, after a step that ends on the surface of a switch.
    std::function<bool(Orbit& orbit, const Step& step)> stepped = {};
    /// The orbits are long and smooth, and repay the highest order.
    bool wants_long_steps = false;
};

}  // namespace omegamap
