// One orbit in a wide floating type. Its users see positions: ln(x / unit) of a population, and
// asinh(x / unit) of a signed variable.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "claims/search/wide/system.hpp"
#include "linear/dense.hpp"

namespace omegamap::wide {

using Position = std::vector<long double>;

struct Precision {
    int bits = 0;  ///< 128 or 192
    /// The error of a step. An error of just this size is also added to each, so that an orbit
    /// which depends on rounding cannot be right, or stay on a repeller, by luck.
    double tolerance = 0;
};

/// Rates or their derivatives, which may be beyond a double: `shape` times `size`.
template <class Shape>
struct Scaled {
    Shape shape;  ///< at most 1; an entry keeps its sign however small it is
    long double size = 0;
};

class Orbit {
public:
    virtual ~Orbit() = default;
    virtual std::unique_ptr<Orbit> clone() const = 0;

    /// Takes one step of at most this length, and gives its length. Throws Inconclusive.
    virtual long double step(long double longest) = 0;
    void cover(long double duration) {
        while (duration > 0) duration -= step(duration);
    }

    virtual Position position() const = 0;
    virtual void shift(const Position& change) = 0;
    /// Makes a population exactly 0, for good.
    virtual void remove(std::size_t coordinate) = 0;

    virtual Scaled<Vector> velocity() = 0;
    virtual Scaled<Matrix> jacobian() = 0;
    /// Covers a duration, and gives the derivative of the last position by the first.
    virtual Matrix monodromy(long double duration) = 0;
};

/// The system must outlive the orbit. `start` has the logarithms of the populations.
std::unique_ptr<Orbit> make_orbit(const System& system, const Precision& precision,
                                  std::span<const double> start);

}  // namespace omegamap::wide
