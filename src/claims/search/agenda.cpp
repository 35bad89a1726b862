#include "claims/search/agenda.hpp"

#include <algorithm>

namespace omegamap {
namespace {

/// A task's first batch has both directions of an `iff`. Later ones grow, up to a size that keeps
/// many ranks busy and their results small.
constexpr std::uint64_t first_batch = 2;
constexpr std::uint64_t batch_growth = 4;
constexpr std::uint64_t largest_batch = 8192;

std::uint64_t batch_size_after(std::uint64_t runs) {
    return std::min(first_batch + (batch_growth - 1) * runs, largest_batch);
}

}  // namespace

Status status_of(const SearchStatistics& statistics, bool finished) {
    if (statistics.witness) return Status::refuted;
    if (!finished || statistics.unknown > statistics.decided) return Status::inconclusive;
    return statistics.met == 0 ? Status::vacuous : Status::survived;
}

Agenda::Agenda(std::vector<Task> tasks, std::uint64_t seed, std::size_t parameters)
    : tasks_(std::move(tasks)), seed_(seed), parameters_(parameters) {
    plan_batch();
}

bool Agenda::is_finished(const Task& task) const {
    return task.findings.statistics.witness ||
           (task.done == task.allocation.runs && untried_witnesses(task).empty());
}

bool Agenda::is_cancelled(std::size_t task) const {
    const Task& whole = tasks_[tasks_[task].whole];
    if (is_finished(whole) && status_of(whole.findings.statistics, true) != Status::survived)
        return true;
    return tasks_[task].kind == Task::Kind::part_dropped &&
           tasks_[task - 1].findings.statistics.witness;
}

std::vector<std::vector<double>> Agenda::untried_witnesses(const Task& task) const {
    std::vector<std::vector<double>> points;
    if (task.kind == Task::Kind::coverage || task.allocation.is_one_point) return points;
    for (std::size_t k = task.tried; k < refuted_.size(); ++k) {
        const Task& other = tasks_[refuted_[k]];
        const std::optional<Witness>& witness = other.findings.statistics.witness;
        // So that a claim's search is the same with and without sharpening.
        const bool is_offered = task.kind != Task::Kind::claim || other.kind == Task::Kind::claim;
        if (witness && is_offered && std::ranges::count(points, witness->parameters) == 0)
            points.push_back(witness->parameters);
    }
    return points;
}

void Agenda::plan_runs(std::size_t index) {
    const Task& task = tasks_[index];
    if (is_finished(task)) return;
    const Allocation& allocation = task.allocation;
    const std::uint64_t end = std::min(task.done + batch_size_after(task.done), allocation.runs);
    for (std::uint64_t number = task.done; number < end; ++number)
        batch_.push_back({index, {task.claim, seed_, number, allocation.budget_of(number)}});
    // In a run of their own with no budget, so that the others do not depend on other claims.
    if (auto points = untried_witnesses(task); !points.empty()) {
        batch_.push_back(
            {index, {task.claim, seed_, allocation.runs + task.tried, 0, std::move(points)}});
    }
}

void Agenda::plan_batch() {
    batch_.clear();
    for (std::size_t k = 0; k < tasks_.size(); ++k) {
        if (tasks_[k].kind == Task::Kind::claim) plan_runs(k);
    }
    if (!batch_.empty()) return;
    for (std::size_t k = 0; k < tasks_.size(); ++k) {
        const bool waits =
            tasks_[k].kind == Task::Kind::part_dropped && !is_finished(tasks_[k - 1]);
        if (!waits && !is_cancelled(k)) plan_runs(k);
    }
}

void Agenda::close_batch() {
    for (const BatchItem& item : batch_) {
        if (!item.findings) continue;
        Task& task = tasks_[item.task];
        const Findings findings = findings_from_bytes(*item.findings, parameters_);
        tasks_[task.whole].findings.statistics.include(findings.of_whole);
        task.findings.include(findings);
        if (item.run.first_points.empty()) {
            ++task.done;
        } else {
            task.tried = refuted_.size();
        }
    }
    for (std::size_t k = 0; k < tasks_.size(); ++k) {
        if (tasks_[k].findings.statistics.witness && std::ranges::count(refuted_, k) == 0)
            refuted_.push_back(k);
    }
    plan_batch();
}

std::string Agenda::layout() const {
    RecordWriter record;
    record.put(findings_layout(parameters_));
    for (const std::uint64_t size : {first_batch, batch_growth, largest_batch}) record.put(size);
    for (const Task& task : tasks_) {
        record.put(task.allocation.budget);
        record.put(task.allocation.runs);
    }
    return record.bytes();
}

std::string Agenda::state() const {
    RecordWriter record;
    record.put(layout());
    for (const Task& task : tasks_) {
        record.put(task.done);
        record.put(task.tried);
        record.put(to_bytes(task.findings));
    }
    record.put(refuted_.size());
    for (const std::size_t task : refuted_) record.put(task);
    for (const BatchItem& item : batch_) record.put(item.findings.value_or(""));
    return record.bytes();
}

bool Agenda::restore(const std::string& state) {
    RecordReader record(state);
    if (record.text() != layout()) return false;
    for (Task& task : tasks_) {
        task.done = record.count();
        task.tried = record.count();
        task.findings = findings_from_bytes(record.text(), parameters_);
    }
    refuted_.resize(record.count());
    for (std::size_t& task : refuted_) task = record.count();
    plan_batch();
    for (BatchItem& item : batch_) {
        if (std::string bytes = record.text(); !bytes.empty()) item.findings = std::move(bytes);
    }
    return true;
}

}  // namespace omegamap
