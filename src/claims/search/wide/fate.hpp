// Where a pair of orbits ends. What the classifier claims chooses the test, and no more: each goes
// on until the orbit has passed it, and gives the attractor as it has measured it. They throw
// Inconclusive if it cannot pass or the effort runs out, and Parted.
#pragma once

#include "claims/search/wide/orbit_pair.hpp"

namespace omegamap::wide {

/// Of an autonomous system: each variable becomes constant, dies out or grows without bound.
Attractor steady_fate(OrbitPair& pair, const Attractor& claimed);
/// The same from one period to the next, of the forcing or near the one that is claimed.
Attractor periodic_fate(OrbitPair& pair, const Attractor& claimed);
/// Chaos or a torus, within the extent that is claimed.
Attractor aperiodic_fate(OrbitPair& pair, const Attractor& claimed);
Attractor heteroclinic_fate(OrbitPair& pair, const Attractor& claimed);

}  // namespace omegamap::wide
