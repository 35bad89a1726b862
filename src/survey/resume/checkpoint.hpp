// The file in which a stress test keeps its finished work.
#pragma once

#include "atlas/storage/lock.hpp"
#include "survey/resume/difference.hpp"

namespace omegamap {

/// Holds the right to write the file, as the writer of an atlas does.
class Checkpoint {
public:
    /// `facts` are those of the search. Throws InputError if the file cannot be written, or another
    /// process is writing it.
    Checkpoint(const std::filesystem::path& file, Facts facts, LockOptions options = {});

    const std::filesystem::path& file() const { return file_; }
    /// An empty file counts as none.
    bool exists() const;
    /// The state that was saved. Throws InputError if the file is damaged, or is of another search
    /// or release.
    std::string load() const;
    /// Replaces the file as a whole, or throws and leaves it as it was.
    void save(const std::string& state) const;
    void remove() const;
    /// Throws InputError, with the cause and what to do about it.
    [[noreturn]] void refuse(const std::string& cause) const;

private:
    std::filesystem::path file_;
    Facts facts_;
    AtlasLock lock_;
};

}  // namespace omegamap
