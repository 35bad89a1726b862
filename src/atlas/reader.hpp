#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "atlas/layout.hpp"
#include "atlas/storage/bytes.hpp"

namespace omegamap {

/// One point as an atlas has it.
struct StoredPoint {
    enum class State { pending, damaged, done };
    std::uint64_t index = 0;
    State state = State::pending;
    std::string_view row;  ///< empty unless done

    template <class Value>
    Value get(const Column& column, std::size_t place = 0) const {
        std::string_view rest = row.substr(column.offset + place * sizeof(Value));
        return take_bytes<Value>(rest);
    }
};

/// Whether two lists are the same axis, but for rounding.
bool same_coordinates(std::span<const double> a, std::span<const double> b);

/// Whether the file is an HDF5 file at all.
bool looks_like_atlas(const std::filesystem::path& path);

/// Reads an atlas, also one that is being written, without MPI. Throws InputError if the file is
/// missing, foreign or damaged beyond single points.
class AtlasReader {
public:
    explicit AtlasReader(const std::filesystem::path& path);
    ~AtlasReader();

    const Survey& survey() const;
    const Layout& layout() const;
    /// Of the program that created the file. Resuming does not change it.
    const std::string& program_version() const;

    /// Visits the points in order, holding one block of them at a time.
    void scan(std::uint64_t first, std::uint64_t count,
              const std::function<void(const StoredPoint&)>& visit) const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace omegamap
