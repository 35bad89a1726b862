// A certificate of a cycle in the plane, and what it proves.
//
// Let the equations be locally Lipschitz on a closed annulus that holds no equilibrium, and let the
// flow cross both its edges inward. Then an orbit that starts in it stays there, and tends to a
// periodic orbit that goes round the hole (Poincare and Bendixson).
//
// If the equations are analytic on the annulus, each periodic orbit in it is isolated. For its
// return map is analytic, so the orbits that are not would form a set that is both open and closed,
// and would fill the annulus up to its edges.
#pragma once

#include "claims/cycles/curve.hpp"

namespace omegamap {

/// In the coordinates of `PlanarField`. Both curves run anticlockwise.
struct Annulus {
    ClosedCurve outer, inner;

    bool operator==(const Annulus&) const = default;
};

/// An open set of positive starts in the domain tends to periodic orbits in the annulus.
struct ProvedCycle {
    Annulus annulus;
    /// The periodic orbits are limit cycles. Otherwise one may be the edge of a neutral family.
    bool is_isolated = false;
    /// Boxes of states, to each of which the orbits of those starts keep coming back.
    std::vector<Box> visited;
};

}  // namespace omegamap
