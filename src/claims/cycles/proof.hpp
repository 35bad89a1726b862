// The way into this folder: the cycles of a portrait in, proofs of them out.
#pragma once

#include <functional>

#include "claims/cycles/check.hpp"
#include "outcome/portrait.hpp"

namespace omegamap {

/// Builds and checks narrower and narrower annuli round the portrait's limit cycles, until what
/// they prove `suffices`. Empty if it never does, or the model is not planar. The work is bounded.
std::vector<ProvedCycle> prove_cycles(
    const Model& model, std::span<const double> parameters, const Portrait& portrait,
    const std::function<bool(const std::vector<ProvedCycle>&)>& suffices);

/// Checks stored annuli, with several times the work that `prove_cycles` may give them.
CheckedAnnuli recheck_annuli(const Model& model, std::span<const double> parameters,
                             std::span<const Annulus> annuli);

}  // namespace omegamap
