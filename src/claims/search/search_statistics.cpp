#include "claims/search/search_statistics.hpp"

#include <array>
#include <cstring>

#include "claims/search/witness/shrink.hpp"

namespace omegamap {
namespace {

constexpr std::array logbook_counts{&Logbook::examined, &Logbook::tested,  &Logbook::met,
                                    &Logbook::decided,  &Logbook::unknown, &Logbook::dismissed};
constexpr std::array logbook_calls{&Logbook::conclusion, &Logbook::hypothesis};

}  // namespace

void Logbook::include(const Logbook& other) {
    for (const auto count : logbook_counts) this->*count += other.*count;
    for (const auto call : logbook_calls) {
        if ((other.*call).margin < (this->*call).margin) this->*call = other.*call;
    }
    const auto merit = [](const Witness& a) {
        return std::pair(a.evidence, -awkwardness(a.parameters));
    };
    if (other.witness && (!witness || merit(*other.witness) > merit(*witness)))
        witness = other.witness;
}

std::string to_bytes(const Logbook& logbook) {
    std::string bytes;
    const auto put = [&](const auto& value) {
        bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
    };
    for (const auto count : logbook_counts) put(logbook.*count);
    for (const auto call : logbook_calls) {
        put((logbook.*call).margin);
        std::ranges::for_each((logbook.*call).parameters, put);
    }
    if (logbook.witness) {
        put(logbook.witness->evidence);
        put(logbook.witness->starts);
        std::ranges::for_each(logbook.witness->parameters, put);
    }
    return bytes;
}

Logbook logbook_from_bytes(const std::string& bytes, std::size_t parameters) {
    std::size_t offset = 0;
    const auto take = [&](auto& value) {
        offset += bytes.copy(reinterpret_cast<char*>(&value), sizeof value, offset);
    };
    const auto take_point = [&](std::vector<double>& point) {
        point.resize(parameters);
        std::ranges::for_each(point, take);
    };
    Logbook logbook;
    for (const auto count : logbook_counts) take(logbook.*count);
    for (const auto call : logbook_calls) {
        take((logbook.*call).margin);
        if ((logbook.*call).margin < unlimited) take_point((logbook.*call).parameters);
    }
    if (offset < bytes.size()) {
        Witness& witness = logbook.witness.emplace();
        take(witness.evidence);
        take(witness.starts);
        take_point(witness.parameters);
    }
    return logbook;
}

}  // namespace omegamap
