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

void SearchStatistics::include(const SearchStatistics& other) {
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
        for (const std::vector<double>& state : statistics.witness->states) {
            put(state.size());
            std::ranges::for_each(state, put);
        }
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
    SearchStatistics statistics;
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
        const auto take_size = [&](auto& list) {
            std::size_t size = 0;
            take(size);
            list.resize(std::min(size, bytes.size()));
        };
        take_size(witness.states);
        for (std::vector<double>& state : witness.states) {
            take_size(state);
            std::ranges::for_each(state, take);
        }
    }
    return statistics;
}

}  // namespace omegamap
