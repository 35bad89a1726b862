#include "linear/random.hpp"

#include <Random123/philox.h>

namespace omegamap {

std::array<double, 4> uniforms(std::uint64_t seed, std::uint64_t point, std::uint64_t start,
                               std::uint64_t block) {
    const auto words = r123::Philox4x64()({{point, start, block, 0}}, {{seed, 0}});
    std::array<double, 4> numbers{};
    for (std::size_t i = 0; i < numbers.size(); ++i) {
        numbers[i] = (static_cast<double>(words[i] >> 12) + 0.5) * 0x1p-52;
    }
    return numbers;
}

}  // namespace omegamap
