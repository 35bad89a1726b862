#include "claims/search/stress.hpp"

#include <algorithm>
#include <array>

#include "claims/search/optimiser/search_space.hpp"
#include "claims/search/search_run.hpp"
#include "outcome/description.hpp"

namespace omegamap {
namespace {

struct Effort {
    std::uint64_t budget;      ///< by default
    std::uint64_t run_length;  ///< long enough for a climb to converge
};
/// A second or two for each claim: a point takes some 10 us without trajectories, 1 ms with.
constexpr Effort effort_without_orbits{200'000, 4000};
constexpr Effort effort_with_orbits{2400, 400};
/// For a discretised system, the budget times the relative cost of a start. That takes up to half a
/// minute with trajectories, and ten times as much takes as long without.
constexpr std::uint64_t discretised_work = 60'000;
constexpr std::uint64_t least_discretised_budget = 32, most_discretised_budget = 1000;
/// The first batch has both directions of an `iff`. Later ones grow, up to a size that keeps many
/// ranks busy and their results small.
constexpr std::uint64_t first_batch = 2;
constexpr std::uint64_t batch_growth = 4;
constexpr std::uint64_t largest_batch = 8192;

struct Allocation {
    std::uint64_t budget = 0;
    std::uint64_t runs = 0;
    std::uint64_t started = 0;
    std::uint64_t finished = 0;
};

Effort default_effort(const Description& system, const Needs& needs) {
    if (!needs.portrait && !needs.quadrature) return effort_without_orbits;
    if (!system.is_discretised()) return effort_with_orbits;
    const std::uint64_t affordable = discretised_work / system.start_cost();
    const std::uint64_t budget =
        std::clamp(affordable, least_discretised_budget, most_discretised_budget) *
        (needs.portrait ? 1 : 10);
    return {budget, budget / 4};
}

Allocation allocation_for(Assessor& assessor, std::size_t claim, const StressPlan& plan) {
    const Needs& needs = assessor.program.claims[claim].needs;
    const Effort effort = default_effort(Description(assessor.model), needs);
    const std::uint64_t budget =
        SearchSpace(assessor, claim).free().empty() ? 1 : plan.budget.value_or(effort.budget);
    return {budget, std::max(budget / effort.run_length, std::min(budget, first_batch))};
}

Status status_of(const SearchStatistics& statistics, bool finished) {
    if (statistics.witness) return Status::refuted;
    if (!finished || statistics.unknown > statistics.decided) return Status::inconclusive;
    return statistics.met == 0 ? Status::vacuous : Status::survived;
}

Workers::Results in_turn(std::uint64_t count, const Workers::Work& work) {
    Workers::Results results;
    for (std::uint64_t item = 0; item < count; ++item) results.items.push_back(work(0, item, {}));
    return results;
}

class Search {
public:
    Search(const Model& model, const StressPlan& plan, const Workers& workers)
        : model_(model), plan_(plan), workers_(workers), testers_(workers.threads) {
        for (const std::size_t claim : plan.claims) {
            allocations_.push_back(allocation_for(tester(0).assessor, claim, plan));
            reports_.push_back({.claim = claim});
        }
    }

    std::vector<ClaimReport> run() {
        for (std::uint64_t size = first_batch; run_batch(size);) {
            size = std::min(size * batch_growth, largest_batch);
        }
        for (std::size_t k = 0; k < reports_.size(); ++k) {
            ClaimReport& report = reports_[k];
            report.finished =
                report.statistics.witness || allocations_[k].finished == allocations_[k].runs;
            report.status = status_of(report.statistics, report.finished);
        }
        return reports_;
    }

private:
    ClaimTester& tester(std::size_t thread) {
        if (!testers_[thread]) testers_[thread] = std::make_unique<ClaimTester>(model_);
        return *testers_[thread];
    }

    /// Does up to `size` runs for each claim still standing. False if that was the last.
    bool run_batch(std::uint64_t size) {
        std::vector<SearchRun> batch;
        std::vector<std::size_t> owners;
        std::uint64_t done = 0;
        std::uint64_t total = 0;
        for (std::size_t k = 0; k < allocations_.size(); ++k) {
            Allocation& c = allocations_[k];
            if (reports_[k].statistics.witness) c.started = c.runs;
            done += c.started;
            total += c.runs;
            for (const auto end = std::min(c.started + size, c.runs); c.started < end;
                 ++c.started) {
                const std::uint64_t extra = c.started < c.budget % c.runs ? 1 : 0;
                batch.push_back(
                    {reports_[k].claim, plan_.seed, c.started, c.budget / c.runs + extra});
                owners.push_back(k);
            }
        }
        if (batch.empty()) return false;
        if (workers_.progress) workers_.progress(done, total);
        const Workers::Work work = [&](std::size_t thread, std::uint64_t item,
                                       const Interrupt& interrupt) -> std::optional<std::string> {
            tester(thread).interrupt = interrupt;
            try {
                return to_bytes(run_search(tester(thread), batch[item]));
            } catch (const SearchStopped&) {
                return {};
            }
        };
        const auto results =
            workers_.map ? workers_.map(owners.size(), work) : in_turn(owners.size(), work);
        for (std::size_t item = 0; item < owners.size(); ++item) {
            const std::optional<std::string>& bytes = results.items[item];
            if (!bytes) continue;
            reports_[owners[item]].statistics.include(
                statistics_from_bytes(*bytes, model_.parameters.size()));
            ++allocations_[owners[item]].finished;
        }
        return !results.stopped;
    }

    const Model& model_;
    const StressPlan& plan_;
    const Workers& workers_;
    std::vector<std::unique_ptr<ClaimTester>> testers_;  ///< by thread
    std::vector<Allocation> allocations_;
    std::vector<ClaimReport> reports_;
};

}  // namespace

std::string_view name(Status status) {
    constexpr std::array names{"refuted", "survived", "vacuous", "inconclusive"};
    return names.at(static_cast<std::size_t>(status));
}

std::vector<ClaimReport> stress(const Model& model, const StressPlan& plan,
                                const Workers& workers) {
    return Search(model, plan, workers).run();
}

}  // namespace omegamap
