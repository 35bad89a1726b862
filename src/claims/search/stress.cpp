#include "claims/search/stress.hpp"

#include <algorithm>
#include <array>

#include "claims/search/sharpen/parts.hpp"

namespace omegamap {
namespace {

Workers::Results in_turn(std::uint64_t count, const Workers::Work& work) {
    Workers::Results results;
    for (std::uint64_t item = 0; item < count; ++item) results.items.push_back(work(0, item, {}));
    return results;
}

/// The plan's claims come first. The model gains the claims of the others.
std::vector<Task> tasks_of(Model& model, const StressPlan& plan) {
    std::vector<Task> tasks;
    tasks.reserve(plan.claims.size());
    for (const std::size_t claim : plan.claims)
        tasks.push_back({Task::Kind::claim, claim, tasks.size()});
    for (std::size_t k = 0; plan.sharpen && k < plan.claims.size(); ++k) {
        if (!model.claims[plan.claims[k]].hypothesis) continue;
        for (HypothesisPart& part : hypothesis_parts(model, plan.claims[k])) {
            tasks.push_back({Task::Kind::part_denied, model.claims.size(), k, {}, part.text});
            model.claims.push_back(std::move(part.denied));
            tasks.push_back({Task::Kind::part_dropped, model.claims.size(), k, {}, part.text});
            model.claims.push_back(std::move(part.dropped));
        }
        tasks.push_back({Task::Kind::coverage, plan.claims[k], k});
    }
    return tasks;
}

void add_to(Sharpness& sharpness, const Task& task, PartReport search) {
    if (task.kind == Task::Kind::coverage) {
        sharpness.coverage = task.findings.coverage;
        sharpness.is_sample_finished = search.finished;
    } else if (task.kind == Task::Kind::part_denied) {
        sharpness.parts.push_back(std::move(search));
    } else if (PartReport& part = sharpness.parts.back(); part.status != Status::refuted) {
        if (search.status == Status::refuted) {
            part = std::move(search);
        } else if (!search.finished) {
            part.finished = false;
            part.status = Status::inconclusive;
        }
    }
}

}  // namespace

std::string_view name(Status status) {
    constexpr std::array names{"refuted", "survived", "vacuous", "inconclusive"};
    return names.at(static_cast<std::size_t>(status));
}

Stress::Stress(Model model, const StressPlan& plan, Workers workers)
    : model_(std::move(model)),
      sharpens_(plan.sharpen),
      workers_(std::move(workers)),
      testers_(workers_.threads) {
    std::vector<Task> tasks = tasks_of(model_, plan);
    for (Task& task : tasks)
        task.allocation = allocation_for(tester(0).assessor, task.claim, plan.budget);
    agenda_ = Agenda(std::move(tasks), plan.seed, model_.parameters.size());
}

ClaimTester& Stress::tester(std::size_t thread) {
    if (!testers_[thread]) testers_[thread] = std::make_unique<ClaimTester>(model_);
    return *testers_[thread];
}

bool Stress::advance() {
    if (is_complete()) return false;
    std::vector<BatchItem*> open;
    for (BatchItem& item : agenda_.batch()) {
        if (!item.findings) open.push_back(&item);
    }
    const Workers::Work work = [&](std::size_t thread, std::uint64_t k,
                                   const Interrupt& interrupt) -> std::optional<std::string> {
        tester(thread).interrupt = interrupt;
        const Task& task = agenda_.tasks()[open[k]->task];
        const std::size_t whole = agenda_.tasks()[task.whole].claim;
        try {
            return to_bytes(run_task(tester(thread), task.kind, whole, open[k]->run));
        } catch (const EvaluationStopped&) {
            return {};
        }
    };
    Workers::Results results =
        workers_.map ? workers_.map(open.size(), work) : in_turn(open.size(), work);
    std::size_t done = 0;
    for (std::size_t k = 0; k < results.items.size(); ++k) {
        open[k]->findings = std::move(results.items[k]);
        if (open[k]->findings) ++done;
    }
    computed_ += done;
    if (done == open.size()) agenda_.close_batch();
    return !results.stopped && !is_complete();
}

std::array<std::uint64_t, 2> Stress::progress() const {
    std::uint64_t done = 0;
    std::uint64_t total = 0;
    for (std::size_t k = 0; k < agenda_.tasks().size(); ++k) {
        const Task& task = agenda_.tasks()[k];
        done +=
            agenda_.is_cancelled(k) || agenda_.is_finished(task) ? task.allocation.runs : task.done;
        total += task.allocation.runs;
    }
    for (const BatchItem& item : agenda_.batch()) {
        if (item.findings && item.run.first_points.empty()) ++done;
    }
    return {done, total};
}

std::vector<ClaimReport> Stress::reports() const {
    Agenda so_far = agenda_;
    so_far.close_batch();
    std::vector<ClaimReport> reports;
    for (const Task& task : so_far.tasks()) {
        const bool finished = so_far.is_finished(task);
        const SearchStatistics& statistics = task.findings.statistics;
        const SearchReport search{status_of(statistics, finished), finished, statistics};
        if (task.kind == Task::Kind::claim) {
            reports.push_back({search, task.claim, {}});
            if (sharpens_ && search.status == Status::survived)
                reports.back().sharpness = Sharpness();
        } else if (std::optional<Sharpness>& sharpness = reports[task.whole].sharpness) {
            add_to(*sharpness, task, {search, task.text, model_.claims[task.claim]});
        }
    }
    return reports;
}

std::vector<ClaimReport> stress(const Model& model, const StressPlan& plan,
                                const Workers& workers) {
    Stress search(model, plan, workers);
    while (search.advance()) {
    }
    return search.reports();
}

}  // namespace omegamap
