// From a point's index to its parameters.
#pragma once

#include <cstdint>
#include <vector>

#include "model/survey.hpp"
#include "survey/points/sobol.hpp"

namespace omegamap {

/// A grid in row-major order, or Sobol samples.
class Sampling {
public:
    /// The survey must outlive this.
    explicit Sampling(const Survey& survey);

    /// All of the model's parameters.
    std::vector<double> parameters(std::uint64_t index) const;
    /// The indices of `count` different points, at most all. Every beginning of the list is spread
    /// evenly over the survey.
    std::vector<std::uint64_t> scattered(std::uint64_t count) const;

private:
    const Survey* survey_;
    Sobol sobol_;
};

}  // namespace omegamap
