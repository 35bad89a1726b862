#include "survey/resume/remaining_work.hpp"

#include <algorithm>

namespace omegamap {
namespace {

/// A kill leaves a few gaps for each rank. Beyond this many in all, the sound points between gaps
/// are computed again, so that memory stays bounded whatever the damage.
constexpr std::size_t max_gaps = 1 << 20;

RemainingWork scan_share(const World& world, const AtlasReader& reader, const Interrupt& stop) {
    const Layout& layout = reader.layout();
    const std::uint64_t begin = layout.points * world.rank() / world.size();
    const std::uint64_t end = layout.points * (world.rank() + 1) / world.size();
    RemainingWork found;
    const auto visit = [&](const StoredPoint& point) {
        if (point.state == StoredPoint::State::done) {
            ++found.done;
            return;
        }
        found.damaged += point.state == StoredPoint::State::damaged ? 1 : 0;
        if (found.gaps.empty() || (found.gaps.back().end() < point.index &&
                                   found.gaps.size() < max_gaps / world.size())) {
            found.gaps.push_back({point.index, 0});
        }
        Tile& gap = found.gaps.back();
        found.done -= point.index - gap.end();
        gap.count = point.index + 1 - gap.first;
    };
    for (std::uint64_t first = begin; first < end; first += layout.block_rows()) {
        reader.scan(first, std::min(layout.block_rows(), end - first), visit);
        if (stop && stop()) break;
    }
    return found;
}

}  // namespace

RemainingWork find_remaining_work(const World& world, const AtlasReader& reader,
                                  const Interrupt& stop) {
    std::string mine;
    world.together([&] {
        const RemainingWork found = scan_share(world, reader, stop);
        append_bytes(mine, found.done);
        append_bytes(mine, found.damaged);
        for (const Tile& gap : found.gaps) append_bytes(mine, gap);
    });
    RemainingWork all;
    for (const std::string& part : world.gather(mine)) {
        std::string_view rest = part;
        all.done += take_bytes<std::uint64_t>(rest);
        all.damaged += take_bytes<std::uint64_t>(rest);
        while (!rest.empty()) all.gaps.push_back(take_bytes<Tile>(rest));
    }
    return all;
}

}  // namespace omegamap
