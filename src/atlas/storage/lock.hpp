// One writer at a time, also where the file system's own locks do not reach other nodes.
#pragma once

#include <chrono>
#include <condition_variable>
#include <filesystem>
#include <functional>
#include <mutex>
#include <thread>

#include "atlas/storage/disk.hpp"

namespace omegamap {

struct LockOptions {
    /// A lock that is not renewed for this long has lost its holder. It outlasts the usual stalls
    /// of a busy file system, and is short beside a batch job.
    std::chrono::milliseconds lease{30'000};
    /// While waiting for a lease to run out: whether to give up, and a note of the wait.
    std::function<bool()> stop{};
    std::function<void(const std::string&)> warn{};
};

/// The right to write an atlas: a file beside it, since MPI-IO locks parts of the atlas itself.
/// On the holder's node `flock` tells at once whether it lives. That may not reach other nodes, so
/// the holder also keeps raising a count in the file, which they watch. No clocks are compared.
class AtlasLock {
public:
    /// Throws InputError if no atlas can be written there, or another process has the lock.
    explicit AtlasLock(const std::filesystem::path& atlas, LockOptions options = {});
    ~AtlasLock();
    AtlasLock(const AtlasLock&) = delete;
    AtlasLock& operator=(const AtlasLock&) = delete;

    /// Call it once: from now on the atlas's path must lead to the file that it leads to now.
    void hold_file();
    /// Throws if another process has taken the lock, or the atlas was replaced or removed.
    void check() const;
    /// The same, from what the last renewal found, without a call to the file system.
    void check_last_renewal() const;

private:
    bool try_lock();
    bool outlasts_lease(const std::string& record) const;
    void renew();
    void keep_renewing();
    std::string find_loss() const;
    [[noreturn]] void refuse(const std::string& record) const;

    std::filesystem::path atlas_;  ///< as the user gave it
    /// Absolute, since the calling program may change its folder while the lock is renewed.
    std::filesystem::path full_atlas_, path_;
    LockOptions options_;
    Descriptor lock_file_;
    std::string signature_;  ///< the lock file's text, but for the count
    std::uint64_t renewals_ = 0;

    mutable std::mutex mutex_;  ///< guards all below
    /// Kept open, so that no other file can be given its number.
    Descriptor atlas_file_;
    std::string loss_;
    bool is_released_ = false;
    std::condition_variable released_;
    std::thread renewer_;
};

}  // namespace omegamap
