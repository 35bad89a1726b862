#include "survey/parallel/parallel_map.hpp"

#include "atlas/storage/bytes.hpp"
#include "survey/parallel/dispatch.hpp"

namespace omegamap {

MapResults parallel_map(const World& world, std::uint64_t items, const Compute& compute,
                        const Interrupt& stop) {
    std::string mine;
    const auto keep = [&](const ResultBlock& block, const auto&) {
        std::uint64_t item = block.first;
        for (const std::string& result : block.results) {
            append_bytes(mine, item++);
            append_bytes<std::uint64_t>(mine, result.size());
            mine += result;
        }
    };
    const std::uint64_t finished = dispatch(world, {{{0, items}}, compute, keep, stop});

    MapResults all{std::vector<std::optional<std::string>>(items),
                   world.any(finished < items || (stop && stop()))};
    for (const std::string& part : world.gather(mine)) {
        for (std::string_view rest = part; !rest.empty();) {
            const auto item = take_bytes<std::uint64_t>(rest);
            const auto size = take_bytes<std::uint64_t>(rest);
            all.results[item] = rest.substr(0, size);
            rest.remove_prefix(size);
        }
    }
    return all;
}

}  // namespace omegamap
