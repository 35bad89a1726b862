#include "atlas/storage/lock.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <optional>
#include <random>

#include "omegamap/error.hpp"

// A lock file has four lines: its holder in words, the scope of its flock, a random token and the
// count of renewals. Release 0.1.0 wrote the first alone.

namespace omegamap {
namespace {

/// So many renewals in a row must be missed before a lock is taken from its holder.
constexpr int renewals_per_lease = 30;
/// Two nodes may find a lock expired together. Each writes its own text, and waits this many
/// renewals to see whose stays.
constexpr int renewals_to_settle = 2;

std::string host_name() {
    std::array<char, 256> host{};
    gethostname(host.data(), host.size() - 1);
    return host.data();
}

/// Processes with the same scope, one mount in one kernel, surely see each other's flocks.
std::string flock_scope(const Descriptor& file) {
    std::string boot;
    std::ifstream("/proc/sys/kernel/random/boot_id") >> boot;
    struct stat status {};
    fstat(file, &status);
    return fmt::format("{} {} {}", host_name(), boot, status.st_dev);
}

/// Opens the file anew, which makes NFS ask its server. None if it cannot be read.
std::optional<std::string> read_lock_record(const std::filesystem::path& path) {
    const Descriptor file(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK);
    std::array<char, 1024> text{};
    const ssize_t size = read(file, text.data(), text.size());
    if (size < 0) return {};
    return std::string(text.data(), size);
}

std::string holder_of(const std::string& record) {
    return record.starts_with("process ") ? record.substr(0, record.find('\n')) : "another process";
}

/// Whoever may write in the folder may then take over the lock, even if they may not remove it.
void share_like_folder(const Descriptor& file, const std::filesystem::path& folder) {
    struct stat outer {};
    struct stat own {};
    if (stat(folder.c_str(), &outer) != 0 || fstat(file, &own) != 0) return;
    const mode_t writers = outer.st_mode & (S_IWOTH | (outer.st_gid == own.st_gid ? S_IWGRP : 0));
    fchmod(file, S_IRUSR | S_IWUSR | S_IRGRP | S_IROTH | writers);
}

}  // namespace

AtlasLock::AtlasLock(const std::filesystem::path& atlas, LockOptions options)
    : atlas_(atlas), options_(std::move(options)) {
    check_atlas_path(atlas);
    full_atlas_ = std::filesystem::absolute(atlas);
    path_ = hidden_beside(full_atlas_, "lock");
    while (!try_lock()) {
    }
    renewer_ = std::thread([this] { keep_renewing(); });
}

AtlasLock::~AtlasLock() {
    {
        const std::lock_guard guard(mutex_);
        is_released_ = true;
    }
    released_.notify_one();
    renewer_.join();
    if (read_lock_record(path_).value_or("").starts_with(signature_)) unlink(path_.c_str());
}

/// False if the lock file was removed meanwhile.
bool AtlasLock::try_lock() {
    // Unlike flock, an exclusive creation holds across nodes.
    lock_file_ = Descriptor(path_, O_RDWR | O_CREAT | O_EXCL);
    const bool is_new = lock_file_.is_open();
    if (!is_new && errno != EEXIST) {
        refuse_atlas_path(
            atlas_, errno == ENOENT
                        ? "there is no folder " + folder_of(hidden_beside(atlas_, "lock")).string()
                        : std::strerror(errno));
    }
    if (is_new) share_like_folder(lock_file_, folder_of(path_));
    if (!is_new) lock_file_ = Descriptor(path_, O_RDWR | O_NOFOLLOW);
    const bool is_writable = lock_file_.is_open();
    if (!is_writable && errno == EACCES) lock_file_ = Descriptor(path_, O_RDONLY | O_NOFOLLOW);
    const auto refuse_leftover = [&] {
        const char* const cause = std::strerror(errno);
        refuse_atlas_path(atlas_, fmt::format("{}: {}; if no run is writing the atlas, have that "
                                              "file removed",
                                              path_.string(), cause));
    };
    if (!lock_file_.is_open() && errno == ENOENT) return false;
    if (!lock_file_.is_open()) refuse_leftover();

    // NFS gives an exclusive lock only to a file that is open for writing.
    const bool has_flock = flock(lock_file_, (is_writable ? LOCK_EX : LOCK_SH) | LOCK_NB) == 0;
    const bool is_taken = !has_flock && errno == EWOULDBLOCK;
    const std::string record = read_lock_record(path_).value_or("");
    if (is_taken) refuse(record);
    const std::string scope = has_flock ? flock_scope(lock_file_) : "no flock";
    const bool is_of_first_release = !record.empty() && record.find('\n') == std::string::npos;
    const bool is_free = is_new || is_of_first_release ||
                         (has_flock && record.find('\n' + scope + '\n') != std::string::npos);
    if (!is_free && !outlasts_lease(record)) return false;
    if (!lock_file_.is_at(path_)) return false;
    if (!is_writable) {
        if (unlink(path_.c_str()) != 0 && errno != ENOENT) refuse_leftover();
        return false;
    }

    std::random_device random;
    signature_ = fmt::format("process {} on {}\n{}\n{:08x}{:08x}\n", getpid(), host_name(), scope,
                             random(), random());
    // In one write, since an empty file would make the next run wait for a lease.
    const std::string text = signature_ + "0\n";
    if (pwrite(lock_file_, text.data(), text.size(), 0) != std::ssize(text) ||
        ftruncate(lock_file_, static_cast<off_t>(text.size())) != 0) {
        // On a full disk an atlas can still be resumed, since it has its space.
        if (options_.warn) {
            options_.warn(fmt::format("cannot write {}: {}; a writer on another node may go unseen",
                                      path_.string(), std::strerror(errno)));
        }
        signature_.clear();
        return true;
    }
    // Closing a file sends what was written to the server.
    close(dup(lock_file_));
    if (is_free) return true;
    std::this_thread::sleep_for(renewals_to_settle * options_.lease / renewals_per_lease);
    const std::string settled = read_lock_record(path_).value_or("");
    if (!settled.starts_with(signature_)) refuse(settled);
    return true;
}

/// Throws if the lock is renewed, and is false if it is released.
bool AtlasLock::outlasts_lease(const std::string& record) const {
    for (int missed = 1; missed <= renewals_per_lease; ++missed) {
        std::this_thread::sleep_for(options_.lease / renewals_per_lease);
        if (!lock_file_.is_at(path_)) return false;
        const std::string now = read_lock_record(path_).value_or(record);
        if (now != record) refuse(now);
        if (options_.stop && options_.stop()) {
            throw std::runtime_error(fmt::format("stopped while waiting for the lock of {} on {}",
                                                 holder_of(record), atlas_.string()));
        }
        if (missed == renewals_to_settle && options_.warn) {
            options_.warn(fmt::format("waiting {:g} s to be sure that {} no longer writes {}",
                                      std::chrono::duration<double>(options_.lease).count(),
                                      holder_of(record), atlas_.string()));
        }
    }
    return true;
}

void AtlasLock::refuse(const std::string& record) const {
    throw InputError(fmt::format("{} is being written by {}: let that run end, or stop it",
                                 atlas_.string(), holder_of(record)));
}

/// A failure does no harm unless it lasts for a whole lease, and then `check` tells.
void AtlasLock::renew() {
    if (!read_lock_record(path_).value_or("").starts_with(signature_)) return;
    const std::string count = fmt::format("{}\n", ++renewals_);
    [[maybe_unused]] const ssize_t written =
        pwrite(Descriptor(path_, O_WRONLY | O_NOFOLLOW), count.data(), count.size(),
               static_cast<off_t>(signature_.size()));
}

void AtlasLock::keep_renewing() {
    const auto is_released = [&] { return is_released_; };
    std::unique_lock guard(mutex_);
    while (!released_.wait_for(guard, options_.lease / renewals_per_lease, is_released)) {
        guard.unlock();
        renew();
        const std::string loss = find_loss();
        guard.lock();
        if (loss_.empty()) loss_ = loss;
    }
}

void AtlasLock::hold_file() {
    Descriptor file(atlas_, O_RDONLY);
    const std::lock_guard guard(mutex_);
    atlas_file_ = std::move(file);
}

std::string AtlasLock::find_loss() const {
    std::unique_lock guard(mutex_);
    const bool holds_file = atlas_file_.is_open();
    guard.unlock();
    if (holds_file && !atlas_file_.is_at(full_atlas_)) {
        return fmt::format(
            "{} was replaced, moved or removed during this run, so its points are not there",
            atlas_.string());
    }
    const std::string record = read_lock_record(path_).value_or("");
    if (record.empty() || record.starts_with(signature_)) return {};
    return fmt::format("{} was taken over by {}, to which this run seemed to have died",
                       atlas_.string(), holder_of(record));
}

void AtlasLock::check() const {
    check_last_renewal();
    if (const std::string loss = find_loss(); !loss.empty()) throw std::runtime_error(loss);
}

void AtlasLock::check_last_renewal() const {
    const std::lock_guard guard(mutex_);
    if (!loss_.empty()) throw std::runtime_error(loss_);
}

}  // namespace omegamap
