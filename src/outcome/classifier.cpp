#include "outcome/classifier.hpp"

#include "outcome/ode/classifier.hpp"
#include "outcome/space/classifier.hpp"

namespace omegamap {

std::unique_ptr<Classifier> make_classifier(const Model& model, const Numerics& numerics) {
    if (model.space) return make_space_classifier(model, numerics);
    return make_ode_classifier(model, numerics);
}

}  // namespace omegamap
