#pragma once

#include "outcome/classifier.hpp"

namespace omegamap {

/// The classifier of a model with `[space]`. Throws InputError if its grid is too large.
std::unique_ptr<Classifier> make_space_classifier(const Model& model, const Numerics& numerics);

}  // namespace omegamap
