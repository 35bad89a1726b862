#pragma once

#include <memory>
#include <span>

#include "model/model.hpp"

namespace omegamap {

/// How the equations depend on time at one point.
struct Forcing {
    double period = 0;  ///< 0 if they do not
    /// The stages of a step no longer than this cannot straddle a season or a pulse.
    double longest_step = 0;
};

/// Finds a model's forcing by sampling its equations over a period, at one state.
class ForcingProbe {
public:
    explicit ForcingProbe(const Model& model);
    ~ForcingProbe();

    /// The period is the model's, without its sign, even if that is not a positive number.
    Forcing at(std::span<const double> parameters);

private:
    class Sampler;
    std::unique_ptr<Sampler> sampler_;
};

}  // namespace omegamap
