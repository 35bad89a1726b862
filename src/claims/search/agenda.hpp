// Which runs come next. That depends on the results of the earlier batches alone, and so not on
// who did them, in what order, or with what breaks.
#pragma once

#include "claims/search/tasks.hpp"

namespace omegamap {

/// A run in a batch.
struct BatchItem {
    std::size_t task = 0;
    SearchRun run;
    std::optional<std::string> findings{};  ///< as bytes, once it is done
};

class Agenda {
public:
    Agenda() = default;
    Agenda(std::vector<Task> tasks, std::uint64_t seed, std::size_t parameters);

    const std::vector<Task>& tasks() const { return tasks_; }
    /// Empty when all is done.
    std::vector<BatchItem>& batch() { return batch_; }
    const std::vector<BatchItem>& batch() const { return batch_; }
    /// Takes in what the batch has found, and plans the next. If some of its runs are not done, the
    /// agenda is then good for a report only.
    void close_batch();

    /// Refuted, or with its budget spent and tried at the others' witnesses.
    bool is_finished(const Task& task) const;
    /// Whether a witness or a claim's failure to survive has made the task pointless.
    bool is_cancelled(std::size_t task) const;

    std::string state() const;
    /// From the state of an agenda with the same tasks. False, with nothing changed, if it is of a
    /// build that plans or stores its runs otherwise.
    bool restore(const std::string& state);

private:
    void plan_batch();
    void plan_runs(std::size_t index);
    std::vector<std::vector<double>> untried_witnesses(const Task& task) const;
    std::string layout() const;

    std::vector<Task> tasks_;
    std::uint64_t seed_ = 1;
    std::size_t parameters_ = 0;
    std::vector<std::size_t> refuted_;  ///< tasks, in the order in which they were
    std::vector<BatchItem> batch_;
};

enum class Status : std::uint8_t { refuted, survived, vacuous, inconclusive };

Status status_of(const SearchStatistics& statistics, bool finished);

}  // namespace omegamap
