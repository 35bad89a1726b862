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
    std::uint64_t expedition;  ///< long enough for a climb to converge
};
/// A second or two for each claim: a point takes some 10 us without trajectories, 1 ms with.
constexpr Effort effort_without_orbits{200'000, 4000};
constexpr Effort effort_with_orbits{2400, 400};
/// For a discretised system, the budget times the relative cost of a start. That takes up to half a
/// minute with trajectories, and ten times as much takes as long without.
constexpr std::uint64_t discretised_work = 60'000;
constexpr std::uint64_t least_discretised_budget = 32, most_discretised_budget = 1000;
/// The first wave has both directions of an `iff`. Later ones grow, up to a size that keeps many
/// ranks busy and their results small.
constexpr std::uint64_t first_wave = 2;
constexpr std::uint64_t wave_growth = 4;
constexpr std::uint64_t largest_wave = 8192;

struct Campaign {
    std::uint64_t budget = 0;
    std::uint64_t expeditions = 0;
    std::uint64_t sent = 0;
    std::uint64_t returned = 0;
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

Campaign campaign_for(Assessor& assessor, std::size_t claim, const StressPlan& plan) {
    const Needs& needs = assessor.program.claims[claim].needs;
    const Effort effort = default_effort(Description(assessor.model), needs);
    const std::uint64_t budget =
        SearchSpace(assessor, claim).free().empty() ? 1 : plan.budget.value_or(effort.budget);
    return {budget, std::max(budget / effort.expedition, std::min(budget, first_wave))};
}

Status status_of(const Logbook& logbook, bool finished) {
    if (logbook.witness) return Status::refuted;
    if (!finished || logbook.unknown > logbook.decided) return Status::inconclusive;
    return logbook.met == 0 ? Status::vacuous : Status::survived;
}

Workers::Results in_turn(std::uint64_t count, const Workers::Work& work) {
    Workers::Results results;
    for (std::uint64_t item = 0; item < count; ++item) results.items.push_back(work(0, item, {}));
    return results;
}

class Search {
public:
    Search(const Model& model, const StressPlan& plan, const Workers& workers)
        : model_(model), plan_(plan), workers_(workers), probers_(workers.threads) {
        for (const std::size_t claim : plan.claims) {
            campaigns_.push_back(campaign_for(prober(0).assessor, claim, plan));
            reports_.push_back({.claim = claim});
        }
    }

    std::vector<ClaimReport> run() {
        for (std::uint64_t size = first_wave; wave(size);) {
            size = std::min(size * wave_growth, largest_wave);
        }
        for (std::size_t k = 0; k < reports_.size(); ++k) {
            ClaimReport& report = reports_[k];
            report.finished =
                report.logbook.witness || campaigns_[k].returned == campaigns_[k].expeditions;
            report.status = status_of(report.logbook, report.finished);
        }
        return reports_;
    }

private:
    Prober& prober(std::size_t thread) {
        if (!probers_[thread]) probers_[thread] = std::make_unique<Prober>(model_);
        return *probers_[thread];
    }

    /// Sends out up to `size` expeditions for each claim still standing. False if that was the
    /// last.
    bool wave(std::uint64_t size) {
        std::vector<Expedition> expeditions;
        std::vector<std::size_t> owners;
        std::uint64_t done = 0;
        std::uint64_t total = 0;
        for (std::size_t k = 0; k < campaigns_.size(); ++k) {
            Campaign& c = campaigns_[k];
            if (reports_[k].logbook.witness) c.sent = c.expeditions;
            done += c.sent;
            total += c.expeditions;
            for (const auto end = std::min(c.sent + size, c.expeditions); c.sent < end; ++c.sent) {
                const std::uint64_t extra = c.sent < c.budget % c.expeditions ? 1 : 0;
                expeditions.push_back(
                    {reports_[k].claim, plan_.seed, c.sent, c.budget / c.expeditions + extra});
                owners.push_back(k);
            }
        }
        if (expeditions.empty()) return false;
        if (workers_.progress) workers_.progress(done, total);
        const Workers::Work work = [&](std::size_t thread, std::uint64_t item,
                                       const Interrupt& interrupt) -> std::optional<std::string> {
            prober(thread).interrupt = interrupt;
            try {
                return to_bytes(explore(prober(thread), expeditions[item]));
            } catch (const SearchStopped&) {
                return {};
            }
        };
        const auto results =
            workers_.map ? workers_.map(owners.size(), work) : in_turn(owners.size(), work);
        for (std::size_t item = 0; item < owners.size(); ++item) {
            const std::optional<std::string>& bytes = results.items[item];
            if (!bytes) continue;
            reports_[owners[item]].logbook.include(
                logbook_from_bytes(*bytes, model_.parameters.size()));
            ++campaigns_[owners[item]].returned;
        }
        return !results.stopped;
    }

    const Model& model_;
    const StressPlan& plan_;
    const Workers& workers_;
    std::vector<std::unique_ptr<Prober>> probers_;  ///< by thread
    std::vector<Campaign> campaigns_;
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
