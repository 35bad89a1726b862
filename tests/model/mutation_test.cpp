// The fuzz target on seeded changes to its seeds, so that it runs without libFuzzer too.
#include <random>
#include <set>

#include "model/files.hpp"
#include "model/text/source.hpp"

/// Aborts if what it read does not read back.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size);

namespace omegamap {
namespace {

TEST(Mutations, AreReadOrRefusedCleanly) {
    using Listing = std::filesystem::directory_iterator;
    const std::set<std::filesystem::path> seeds{Listing(FUZZ_SEEDS), Listing()};
    ASSERT_FALSE(seeds.empty());
    std::mt19937 random(1);
    for (const auto& seed : seeds) {
        const std::string original = read_bytes(seed);
        for (int trial = 0; trial < 200; ++trial) {
            std::string text = original;
            for (int change = 0; change < trial % 4; ++change) {
                const std::string piece = original.substr(random() % original.size(), random() % 4);
                const std::size_t where = random() % (text.size() + 1);
                text.replace(where, random() % 3, piece);
            }
            const std::vector<std::uint8_t> bytes(text.begin(), text.end());
            ASSERT_NO_THROW(LLVMFuzzerTestOneInput(bytes.data(), bytes.size())) << text;
        }
    }
}

}  // namespace
}  // namespace omegamap
