#pragma once

#include "claims/search/confirmation/start_confirmer.hpp"

namespace omegamap {

/// The portrait of a model with absent populations, from these starts. One start of each attractor
/// is followed in wide types, and if that does not bear it out, all its starts are undecided.
Portrait confirmed_subsystem(const Model& model, std::span<const double> parameters,
                             Portrait portrait, const Starts& starts, StartConfirmer& confirmer);

}  // namespace omegamap
