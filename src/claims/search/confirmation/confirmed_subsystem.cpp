#include "claims/search/confirmation/confirmed_subsystem.hpp"

#include <algorithm>

namespace omegamap {

Portrait confirmed_subsystem(const Model& model, std::span<const double> parameters,
                             Portrait portrait, const Starts& starts, StartConfirmer& confirmer) {
    Classifier classifier(model, {});
    const bool is_discretised = Description(model).is_discretised();
    std::vector<Attractor> upheld;
    for (std::size_t k = 0; k < portrait.attractors.size(); ++k) {
        Attractor& claimed = portrait.attractors[k];
        const std::optional<Attractor> found = confirmer.attractor(
            drawn_state(classifier, parameters, starts, claimed.first_start), claimed);
        if (found && (is_discretised || std::ranges::all_of(upheld, [&](const Attractor& other) {
                          return confirmer.are_distinct(*found, other);
                      }))) {
            upheld.push_back(*found);
            continue;
        }
        std::ranges::replace(portrait.fates, static_cast<std::int32_t>(k), -1);
        claimed.count = 0;
    }
    portrait.arrange();
    return portrait;
}

}  // namespace omegamap
