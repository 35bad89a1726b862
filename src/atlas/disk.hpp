// What HDF5 leaves to its caller: room on the disk, atomic replacement, and one writer at a time.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string_view>

namespace omegamap {

/// ".NAME.purpose" in the folder where the file really is, links followed.
std::filesystem::path hidden_beside(const std::filesystem::path& path, std::string_view purpose);

/// Takes the disk space for the first `bytes` of the file, creating it if need be, or throws.
void reserve_space(const std::filesystem::path& path, std::uint64_t bytes);

/// Renames, and only once the contents are on the disk. A link at `path` is followed.
void replace_durably(const std::filesystem::path& draft, const std::filesystem::path& path);

/// The right to write an atlas. The system drops it when its process ends, however that ends, so
/// it cannot go stale. It is on a file of its own because MPI-IO locks parts of the atlas.
class AtlasLock {
public:
    /// Throws InputError if no atlas can be written there, or another process has the lock.
    explicit AtlasLock(const std::filesystem::path& atlas);
    ~AtlasLock();
    AtlasLock(const AtlasLock&) = delete;
    AtlasLock& operator=(const AtlasLock&) = delete;

    /// False on a file system without locks.
    bool is_enforced() const { return is_enforced_; }

private:
    bool try_lock(const std::filesystem::path& atlas);

    std::filesystem::path path_;
    int descriptor_ = -1;
    bool is_enforced_ = true;
};

}  // namespace omegamap
