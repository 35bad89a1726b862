// A refutation that rests on a portrait, with nothing of the portrait taken on trust.
#pragma once

#include "claims/assessor.hpp"
#include "claims/search/confirmation/start_confirmer.hpp"

namespace omegamap {

/// Gives a start's state from its number, as `Confirmer::attractor` takes it.
using StartStates = std::function<std::vector<double>(std::size_t number)>;

/// The part of a portrait that a refutation needs, as far as the wide orbits bear it out; its other
/// starts are undecided. If the refutation needs no start to have done otherwise, that is all of
/// it. The assessor must stand at the confirmer's point, and is left without a portrait.
Portrait confirmed_portrait(Assessor& assessor, std::size_t claim, const Portrait& claimed,
                            const StartStates& starts, StartConfirmer& confirmer);

}  // namespace omegamap
