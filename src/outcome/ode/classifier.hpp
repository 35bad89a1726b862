#pragma once

#include "outcome/classifier.hpp"

namespace omegamap {

/// The classifier of a model without `[space]`.
std::unique_ptr<Classifier> make_ode_classifier(const Model& model, const Numerics& numerics);

}  // namespace omegamap
