#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace omegamap {

/// A Sobol sequence with Matousek's linear scramble and a digital shift. Stored atlases depend on
/// every detail of this.
class Sobol {
public:
    Sobol(std::size_t axes, std::uint64_t seed);

    /// One coordinate of a point: between 0 and 1, and never either.
    long double share(std::uint64_t index, std::size_t axis) const;

private:
    /// Bits in the index of a point.
    static constexpr int index_bits = 32;

    /// Binary fractions: a coordinate is the shift, xor the direction of each bit of the index.
    struct Digits {
        std::uint64_t shift = 0;
        std::array<std::uint64_t, index_bits> directions{};
    };

    std::vector<Digits> digits_;  ///< per axis
};

}  // namespace omegamap
