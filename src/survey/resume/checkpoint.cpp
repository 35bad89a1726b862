#include "survey/resume/checkpoint.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <cstring>
#include <fstream>
#include <sstream>

#include "atlas/layout.hpp"
#include "atlas/storage/bytes.hpp"
#include "claims/search/record.hpp"
#include "omegamap/error.hpp"

// The file is the heading, a checksum of the rest, and a record: the release, the facts, the state.

namespace omegamap {
namespace {

constexpr std::string_view checkpoint_heading = "omegamap checkpoint\n";

std::uint32_t checksum_of(std::string_view record) { return row_checksum(record.size(), record); }

}  // namespace

Checkpoint::Checkpoint(const std::filesystem::path& file, Facts facts, LockOptions options)
    : file_(file), facts_(std::move(facts)), lock_(file, std::move(options)) {}

bool Checkpoint::exists() const { return std::filesystem::exists(file_) && !is_empty_file(file_); }

void Checkpoint::refuse(const std::string& cause) const {
    throw InputError(fmt::format("{} {}. To begin again, remove it, or give --force for --resume.",
                                 file_.string(), cause));
}

std::string Checkpoint::load() const {
    std::ifstream stream(file_, std::ios::binary);
    if (!stream)
        throw InputError(fmt::format("cannot read {}: {}", file_.string(), std::strerror(errno)));
    std::string heading(checkpoint_heading.size(), '\0');
    stream.read(heading.data(), std::ssize(heading));
    if (heading != checkpoint_heading) refuse("is not a checkpoint of stress, or is damaged");
    std::ostringstream contents;
    contents << stream.rdbuf();
    const std::string bytes = contents.str();
    std::string_view rest = bytes;
    if (rest.size() < sizeof(std::uint32_t)) refuse("is damaged");
    const auto checksum = take_bytes<std::uint32_t>(rest);
    if (checksum != checksum_of(rest)) refuse("is damaged");

    RecordReader record(rest);
    if (const std::string release = record.text(); release != OMEGAMAP_VERSION)
        refuse(fmt::format("is of release {}, and this is {}", release, OMEGAMAP_VERSION));
    const std::uint64_t count = record.count();
    for (std::size_t k = 0; k < std::min<std::size_t>(count, facts_.size()); ++k) {
        const std::string what = record.text(), value = record.text();
        if (std::pair(what, value) == facts_[k]) continue;
        refuse(fmt::format("is the checkpoint of another search: {} is {} there, but {} here", what,
                           value, facts_[k].second));
    }
    if (count != facts_.size()) refuse("is the checkpoint of another search");
    return record.text();
}

void Checkpoint::save(const std::string& state) const {
    RecordWriter record;
    record.put(OMEGAMAP_VERSION);
    record.put(facts_.size());
    for (const auto& [what, value] : facts_) {
        record.put(what);
        record.put(value);
    }
    record.put(state);
    std::string head(checkpoint_heading);
    append_bytes(head, checksum_of(record.bytes()));

    lock_.check();
    const std::filesystem::path temporary = hidden_beside(file_, "new");
    try {
        std::filesystem::remove(temporary);
        std::ofstream stream(temporary, std::ios::binary);
        stream << head << record.bytes();
        stream.close();
        if (!stream) throw std::runtime_error(std::strerror(errno));
        replace_durably(temporary, file_);
    } catch (const std::runtime_error& error) {
        std::error_code ignored;
        std::filesystem::remove(temporary, ignored);
        throw std::runtime_error(fmt::format("cannot write {}: {}", file_.string(), error.what()));
    }
}

void Checkpoint::remove() const {
    lock_.check();
    std::filesystem::remove(link_target(file_));
}

}  // namespace omegamap
