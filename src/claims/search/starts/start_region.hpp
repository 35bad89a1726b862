// The starts that a claim speaks of: the whole domain, and not only the model's start box.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "claims/search/optimiser/search_space.hpp"
#include "outcome/classifier.hpp"

namespace omegamap {

/// A state is in the region if its populations are positive, it lies in the domain, it has the
/// values that the model fixes or sets, its shares sum to 1, and each conserved total has a value
/// that starts in the box have. States are in the model's own variables, one number for each. One
/// object serves one thread.
class StartRegion {
public:
    using Values = std::vector<double>;

    /// The model must outlive this.
    explicit StartRegion(const Model& model);
    ~StartRegion();

    /// Call this first. It is quick if the parameters have not changed.
    void bind(std::span<const double> parameters);

    /// Why a state is not in the region; empty if it is.
    std::string objection(const Values& state);
    bool is_in_box(const Values& state) const;
    /// Start `number` of the box, as the classifier draws it.
    Values drawn(const Starts& starts, std::size_t number);
    /// Up to `count` states of the region outside the box, with large and with rare variables.
    States far_starts(std::size_t count, RandomStream& random);
    /// The state with its free variables rounded to so many digits and the others made to fit
    /// them, if that is in the region.
    std::optional<Values> rounded_start(Values state, int digits);
    /// With each population that is set to 0 made positive, as the classifier needs it.
    States lifted(States states);

private:
    class Parts;
    std::unique_ptr<Parts> parts_;
};

}  // namespace omegamap
