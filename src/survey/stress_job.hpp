// A stress test on all ranks, with its checkpoint.
#pragma once

#include "claims/search/stress.hpp"
#include "survey/parallel/sliced_map.hpp"
#include "survey/resume/checkpoint.hpp"

namespace omegamap {

struct StressOptions {
    /// What to do about a checkpoint that exists. With `avoid`, one that exists or cannot be locked
    /// is left alone, and the search goes without.
    enum class Existing : std::uint8_t { refuse, resume, replace, avoid };

    std::filesystem::path checkpoint{};  ///< empty for none
    Existing existing = Existing::refuse;
    Interrupt stop{};
    /// Told on the root the runs done and planned.
    std::function<void(std::uint64_t done, std::uint64_t total)> progress{};
    std::function<void(const std::string&)> warn{};
};

/// Every call is collective.
class StressJob {
public:
    /// Takes the checkpoint, and resumes from it. Throws InputError if that cannot be done.
    StressJob(const World& world, const Model& model, const StressPlan& plan,
              StressOptions options);

    /// Searches until all is done or it is stopped. A checkpoint that cannot be written is warned
    /// of, and tried again later.
    void run();
    /// Call it once the results are safe. Throws if work is left and the checkpoint is behind. If
    /// none is left, removes a checkpoint that was only a precaution (`avoid`).
    void finish();

    const Stress& search() const { return search_; }
    /// On the root: whether the checkpoint holds all finished work.
    bool is_saved() const { return checkpoint_ && save_failure_.empty(); }

private:
    Workers workers();
    std::string open_checkpoint(Facts facts);
    void save();
    void warn(const std::string& message) const;

    const World* world_;
    StressOptions options_;
    SlicedMap slices_;
    Stress search_;
    std::optional<Checkpoint> checkpoint_;  ///< on the root
    bool has_checkpoint_ = false;           ///< on every rank
    std::string save_failure_;
};

}  // namespace omegamap
