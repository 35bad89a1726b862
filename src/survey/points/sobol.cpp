#include "survey/points/sobol.hpp"

#include <boost/random/sobol.hpp>
#include <random>
#include <utility>

namespace omegamap {

Sobol::Sobol(std::size_t axes, std::uint64_t seed) : digits_(axes) {
    // Boost's sequence is in Gray-code order and leaves out the origin, so direction b is its
    // point 2^(b+1) - 2.
    boost::random::sobol sobol(digits_.size());
    for (int bit = 0; bit < index_bits; ++bit) {
        sobol.seed((std::uint64_t{2} << bit) - 2);
        for (Digits& axis : digits_) axis.directions[bit] = sobol();
    }
    std::mt19937_64 random(seed);
    for (Digits& axis : digits_) {
        // A unit triangular matrix: each digit flips a random choice of the later ones.
        const auto plain = std::exchange(axis.directions, {});
        for (std::uint64_t digit = std::uint64_t{1} << 63; digit != 0; digit >>= 1) {
            const std::uint64_t column = digit | (random() & (digit - 1));
            for (int bit = 0; bit < index_bits; ++bit) {
                if (plain[bit] & digit) axis.directions[bit] ^= column;
            }
        }
        axis.shift = random();
    }
}

long double Sobol::share(std::uint64_t index, std::size_t axis) const {
    std::uint64_t fraction = digits_[axis].shift;
    for (int bit = 0; bit < index_bits; ++bit) {
        if (index >> bit & 1) fraction ^= digits_[axis].directions[bit];
    }
    // The middle of a cell of width 2^-52.
    return ((fraction >> 12) + 0.5L) * 0x1p-52L;
}

}  // namespace omegamap
