// What HDF5 leaves to its caller: a usable path, room on the disk and atomic replacement.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string_view>
#include <utility>

namespace omegamap {

/// Owns an open file. If opening failed, errno says why.
class Descriptor {
public:
    Descriptor() = default;
    Descriptor(const std::filesystem::path& path, int flags);
    Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
    Descriptor& operator=(Descriptor&& other) noexcept {
        std::swap(number_, other.number_);
        return *this;
    }
    /// Leaves errno as it is.
    ~Descriptor();

    bool is_open() const { return number_ >= 0; }
    /// False if the path now leads to another file or to none.
    bool is_at(const std::filesystem::path& path) const;
    operator int() const { return number_; }

private:
    int number_ = -1;
};

[[noreturn]] void refuse_atlas_path(const std::filesystem::path& atlas, std::string_view cause);

/// Throws InputError if no atlas can be written there.
void check_atlas_path(const std::filesystem::path& atlas);

/// Such as `lfs setstripe` and `mktemp` make. It holds no work, so it counts as no atlas.
bool is_empty_file(const std::filesystem::path& path);

std::filesystem::path folder_of(const std::filesystem::path& path);

/// Follows a link even if its target is not there yet.
std::filesystem::path link_target(std::filesystem::path path);

/// ".NAME.purpose" in the folder where the file really is, links followed.
std::filesystem::path hidden_beside(const std::filesystem::path& path, std::string_view purpose);

/// Takes the disk space for the first `bytes` of the file, creating it if need be, or throws.
void reserve_space(const std::filesystem::path& path, std::uint64_t bytes);

/// Renames, and only once the contents are on the disk. A link at `path` is followed.
void replace_durably(const std::filesystem::path& temporary, const std::filesystem::path& path);

}  // namespace omegamap
