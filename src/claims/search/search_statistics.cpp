#include "claims/search/search_statistics.hpp"

#include <array>
#include <cstring>

#include "claims/search/witness/shrink.hpp"

namespace omegamap {
namespace {

constexpr std::array statistics_counts{&SearchStatistics::examined, &SearchStatistics::tested,
                                       &SearchStatistics::met,      &SearchStatistics::decided,
                                       &SearchStatistics::unknown,  &SearchStatistics::dismissed};
constexpr std::array statistics_margins{&SearchStatistics::conclusion,
                                        &SearchStatistics::hypothesis};

}  // namespace

void SearchStatistics::include(const UnknownPoints& points) {
    for (UnknownPoints& known : reasons) {
        if (known.doubt.cause != points.doubt.cause) continue;
        known.count += points.count;
        return;
    }
    reasons.push_back(points);
}

void SearchStatistics::include(const SearchStatistics& other) {
    for (const UnknownPoints& points : other.reasons) include(points);
    for (const auto count : statistics_counts) this->*count += other.*count;
    for (const auto least : statistics_margins) {
        if ((other.*least).margin < (this->*least).margin) this->*least = other.*least;
    }
    const auto merit = [](const Witness& a) {
        return std::tuple(a.evidence, !a.states.empty(), -awkwardness(a.parameters));
    };
    if (other.witness && (!witness || merit(*other.witness) > merit(*witness)))
        witness = other.witness;
}

std::string to_bytes(const SearchStatistics& statistics) {
    std::string bytes;
    const auto put = [&](const auto& value) {
        bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
    };
    const auto put_list = [&](const auto& list) {
        put(list.size());
        std::ranges::for_each(list, put);
    };
    put(statistics.reasons.size());
    for (const UnknownPoints& points : statistics.reasons) {
        put_list(points.doubt.cause), put_list(points.doubt.text), put_list(points.parameters);
        put(points.count);
    }
    for (const auto count : statistics_counts) put(statistics.*count);
    for (const auto least : statistics_margins) {
        put((statistics.*least).margin);
        std::ranges::for_each((statistics.*least).parameters, put);
    }
    if (statistics.witness) {
        put(statistics.witness->evidence);
        put(statistics.witness->starts);
        std::ranges::for_each(statistics.witness->parameters, put);
        put(statistics.witness->states.size());
        std::ranges::for_each(statistics.witness->states, put_list);
        put(statistics.witness->annuli.size());
        for (const Annulus& annulus : statistics.witness->annuli)
            put_list(annulus.outer.arcs), put_list(annulus.inner.arcs);
    }
    return bytes;
}

SearchStatistics statistics_from_bytes(const std::string& bytes, std::size_t parameters) {
    std::size_t offset = 0;
    const auto take = [&](auto& value) {
        offset += bytes.copy(reinterpret_cast<char*>(&value), sizeof value, offset);
    };
    const auto take_point = [&](std::vector<double>& point) {
        point.resize(parameters);
        std::ranges::for_each(point, take);
    };
    const auto take_size = [&](auto& list) {
        std::size_t size = 0;
        take(size);
        list.resize(std::min(size, bytes.size()));
    };
    const auto take_list = [&](auto& list) {
        take_size(list);
        std::ranges::for_each(list, take);
    };
    SearchStatistics statistics;
    take_size(statistics.reasons);
    for (UnknownPoints& points : statistics.reasons) {
        take_list(points.doubt.cause), take_list(points.doubt.text), take_list(points.parameters);
        take(points.count);
    }
    for (const auto count : statistics_counts) take(statistics.*count);
    for (const auto least : statistics_margins) {
        take((statistics.*least).margin);
        if ((statistics.*least).margin < unlimited) take_point((statistics.*least).parameters);
    }
    if (offset < bytes.size()) {
        Witness& witness = statistics.witness.emplace();
        take(witness.evidence);
        take(witness.starts);
        take_point(witness.parameters);
        take_size(witness.states);
        std::ranges::for_each(witness.states, take_list);
        take_size(witness.annuli);
        for (Annulus& annulus : witness.annuli)
            take_list(annulus.outer.arcs), take_list(annulus.inner.arcs);
    }
    return statistics;
}

}  // namespace omegamap
