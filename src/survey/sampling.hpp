// From a point's index to its parameters.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "model/survey.hpp"

namespace omegamap {

/// A grid in row-major order, or a Sobol sequence with Matousek's linear scramble and a digital
/// shift. Stored atlases depend on every detail of this.
class Sampling {
public:
    /// The survey must outlive this.
    explicit Sampling(const Survey& survey);

    /// All of the model's parameters.
    std::vector<double> parameters(std::uint64_t index) const;

private:
    /// Bits in the index of a sample.
    static constexpr int index_bits = 32;

    /// Binary fractions: a sample is the shift, xor the direction of each bit of its index.
    struct Digits {
        std::uint64_t shift = 0;
        std::array<std::uint64_t, index_bits> directions{};
    };

    const Survey* survey_;
    std::vector<Digits> digits_;  ///< per axis
};

}  // namespace omegamap
