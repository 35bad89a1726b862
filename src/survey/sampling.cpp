#include "survey/sampling.hpp"

#include <algorithm>
#include <boost/random/sobol.hpp>
#include <cmath>
#include <random>

namespace omegamap {

Sampling::Sampling(const Survey& survey) : survey_(&survey) {
    if (survey.samples == 0) return;
    digits_.resize(survey.axes.size());
    // Boost's sequence is in Gray-code order and leaves out the origin, so direction b is its
    // point 2^(b+1) - 2.
    boost::random::sobol sobol(digits_.size());
    for (int bit = 0; bit < index_bits; ++bit) {
        sobol.seed((std::uint64_t{2} << bit) - 2);
        for (Digits& axis : digits_) axis.directions[bit] = sobol();
    }
    std::mt19937_64 random(survey.seed);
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

std::vector<double> Sampling::parameters(std::uint64_t index) const {
    std::vector<double> values = survey_->parameters;
    for (std::size_t i = survey_->axes.size(); i-- > 0;) {
        const Axis& axis = survey_->axes[i];
        if (digits_.empty()) {
            values[axis.parameter] = axis.values[index % axis.values.size()];
            index /= axis.values.size();
            continue;
        }
        std::uint64_t fraction = digits_[i].shift;
        for (int bit = 0; bit < index_bits; ++bit) {
            if (index >> bit & 1) fraction ^= digits_[i].directions[bit];
        }
        // The middle of a cell of width 2^-52, so never an end of the axis.
        values[axis.parameter] = axis_value(axis, ((fraction >> 12) + 0.5L) * 0x1p-52L);
    }
    return values;
}

}  // namespace omegamap
