#include "atlas/storage/disk.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "omegamap/error.hpp"

namespace omegamap {
namespace {

namespace fs = std::filesystem;

/// Open MPI's I/O layer adds a suffix to the path in a buffer of 256 bytes, and aborts beyond it.
constexpr std::size_t max_path_bytes = 230;
/// As many as the system itself follows.
constexpr int max_links = 40;

/// Returns errno, or 0.
int sync_to_disk(const fs::path& path) {
    const Descriptor file(path, O_RDONLY);
    return file.is_open() && fsync(file) == 0 ? 0 : errno;
}

}  // namespace

Descriptor::Descriptor(const fs::path& path, int flags)
    : number_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {}

Descriptor::~Descriptor() {
    const int error = errno;
    if (is_open()) close(number_);
    errno = error;
}

bool Descriptor::is_at(const fs::path& path) const {
    // Not by opening it: to close a file is to drop the locks that MPI-IO holds on it.
    struct stat held {};
    struct stat named {};
    // A passing fault of the file system is no evidence.
    if (fstat(number_, &held) != 0 || stat(path.c_str(), &named) != 0) {
        return errno != ENOENT && errno != ENOTDIR && errno != ESTALE;
    }
    return held.st_dev == named.st_dev && held.st_ino == named.st_ino;
}

bool is_empty_file(const fs::path& path) {
    std::error_code error;
    return fs::is_regular_file(path, error) && fs::file_size(path, error) == 0;
}

fs::path link_target(fs::path path) {
    for (int links = 0; links < max_links && fs::is_symlink(path); ++links) {
        path = path.parent_path() / fs::read_symlink(path);
    }
    return path;
}

fs::path folder_of(const fs::path& path) {
    return path.has_parent_path() ? path.parent_path() : ".";
}

void refuse_atlas_path(const fs::path& atlas, std::string_view cause) {
    throw InputError(fmt::format("cannot write {}: {}", atlas.string(), cause));
}

void check_atlas_path(const fs::path& atlas) {
    if (atlas.native().size() > max_path_bytes) {
        throw InputError(fmt::format(
            "the path of the atlas has {} bytes, and MPI-IO allows {}: shorten it, or change to "
            "its folder and give its name alone",
            atlas.native().size(), max_path_bytes));
    }
    std::error_code error;
    const fs::file_status status = fs::status(atlas, error);
    if (!fs::status_known(status)) refuse_atlas_path(atlas, error.message());
    if (fs::is_directory(status) || !atlas.has_filename()) {
        refuse_atlas_path(atlas, "it is a folder; give the name of a file");
    }
    if (!fs::exists(status)) return;
    if (!fs::is_regular_file(status)) refuse_atlas_path(atlas, "it is not a regular file");
    if (access(atlas.c_str(), W_OK) != 0) refuse_atlas_path(atlas, std::strerror(errno));
}

fs::path hidden_beside(const fs::path& path, std::string_view purpose) {
    const fs::path real = link_target(path);
    return real.parent_path() / fmt::format(".{}.omegamap-{}", real.filename().string(), purpose);
}

void reserve_space(const fs::path& path, std::uint64_t bytes) {
    const Descriptor descriptor(path, O_WRONLY | O_CREAT);
    if (!descriptor.is_open()) throw std::runtime_error(std::strerror(errno));
    struct stat status {};
    fstat(descriptor, &status);
    const std::uint64_t held = 512 * static_cast<std::uint64_t>(status.st_blocks);
    // Asked first, so as not to fill a shared disk even for a moment.
    std::error_code unknown;
    const std::uint64_t free = fs::space(path, unknown).available;
    int error = !unknown && bytes > held + free ? ENOSPC : 0;
    const auto size = static_cast<off_t>(bytes);
    while (error == 0 && fallocate(descriptor, 0, 0, size) != 0) {
        if (errno != EINTR) error = errno;
    }
    // Not posix_fallocate, whose stand-in on such a file system writes to every block.
    if (error == EOPNOTSUPP || error == ENOSYS) {
        error = size <= status.st_size || ftruncate(descriptor, size) == 0 ? 0 : errno;
    }
    if (error == 0) return;
    throw std::runtime_error(fmt::format("{} (it takes {:.1f} MB)", std::strerror(error),
                                         static_cast<double>(bytes) / 1e6));
}

void replace_durably(const fs::path& temporary, const fs::path& path) {
    if (const int error = sync_to_disk(temporary)) throw std::runtime_error(std::strerror(error));
    fs::rename(temporary, link_target(path));
    // Not every file system can do this for a folder, and the atlas is as yet empty.
    sync_to_disk(folder_of(temporary));
}

}  // namespace omegamap
