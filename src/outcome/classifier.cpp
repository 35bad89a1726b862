#include "outcome/classifier.hpp"

#include "omegamap/error.hpp"
#include "outcome/ode_classifier.hpp"

namespace omegamap {

std::unique_ptr<Classifier> make_classifier(const Model& model, const Numerics& numerics) {
    if (model.space) throw InputError("models with [space] cannot be classified by this version");
    return make_ode_classifier(model, numerics);
}

}  // namespace omegamap
