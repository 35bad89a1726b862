#include "claims/search/tasks.hpp"

#include <algorithm>

#include "claims/search/optimiser/search_space.hpp"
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
/// One for each direction of an `iff`.
constexpr std::uint64_t fewest_runs = 2;

Effort default_effort(const Description& system, const Needs& needs) {
    if (!needs.portrait && !needs.quadrature) return effort_without_orbits;
    if (!system.is_discretised()) return effort_with_orbits;
    const std::uint64_t affordable = discretised_work / system.start_cost();
    const std::uint64_t budget =
        std::clamp(affordable, least_discretised_budget, most_discretised_budget) *
        (needs.portrait ? 1 : 10);
    return {budget, budget / 4};
}

}  // namespace

void Findings::include(const Findings& other) {
    statistics.include(other.statistics);
    coverage.include(other.coverage);
    of_whole.include(other.of_whole);
}

std::string to_bytes(const Findings& findings) {
    RecordWriter record;
    record.put(to_bytes(findings.statistics));
    record.put(to_bytes(findings.of_whole));
    for (const auto count : coverage_counts) record.put(findings.coverage.*count);
    return record.bytes();
}

Findings findings_from_bytes(const std::string& bytes, std::size_t parameters) {
    RecordReader record(bytes);
    Findings findings;
    findings.statistics = statistics_from_bytes(record.text(), parameters);
    findings.of_whole = statistics_from_bytes(record.text(), parameters);
    for (const auto count : coverage_counts) findings.coverage.*count = record.count();
    return findings;
}

std::string findings_layout(std::size_t parameters) {
    Findings refuting;
    refuting.statistics.witness.emplace().parameters.resize(parameters);
    RecordWriter record;
    record.put(sizeof(Findings));
    record.put(to_bytes(Findings()).size());
    record.put(to_bytes(refuting).size());
    return record.bytes();
}

Allocation allocation_for(Assessor& assessor, std::size_t claim,
                          std::optional<std::uint64_t> budget) {
    if (SearchSpace(assessor, claim).free().empty()) return {1, 1, true};
    const Needs& needs = assessor.program.claims[claim].needs;
    const Effort effort = default_effort(Description(assessor.model), needs);
    const std::uint64_t points = budget.value_or(effort.budget);
    return {points, std::max(points / effort.run_length, std::min(points, fewest_runs))};
}

Findings run_task(ClaimTester& tester, Task::Kind kind, std::size_t whole, const SearchRun& run) {
    Findings findings;
    if (kind == Task::Kind::coverage) {
        CoverageSample sample = sample_coverage(tester, run);
        findings.coverage = sample.coverage;
        findings.of_whole.witness = std::move(sample.witness);
        return findings;
    }
    findings.statistics = run_search(tester, run);
    const std::optional<Witness>& witness = findings.statistics.witness;
    if (kind == Task::Kind::part_dropped && witness) {
        // The part may hold there, and then it is not the part that is at fault.
        tester.assess_at(whole, witness->parameters);
        tester.effort_factor = 1;
        findings.of_whole.witness = tester.confirm(whole, witness->starts, witness->states);
    }
    return findings;
}

}  // namespace omegamap
