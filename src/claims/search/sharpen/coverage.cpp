#include "claims/search/sharpen/coverage.hpp"

#include <utility>

#include "claims/search/optimiser/search_space.hpp"

namespace omegamap {
namespace {

/// Where `given` holds more rarely than once in so many draws, the sample is left smaller.
constexpr std::uint64_t most_draws_per_point = 10;

void count_point(Coverage& coverage, const Assessment& assessment) {
    const Truth region = both(assessment.given.truth, assessment.conclusion.truth);
    const Truth hypothesis = assessment.hypothesis.truth;
    ++coverage.points;
    if (assessment.verdict == Verdict::violated) {
        // Orbits that have not been checked speak against the claim, so either may be wrong.
        ++coverage.unknown;
        ++(hypothesis == Truth::yes ? coverage.may_be_covered : coverage.may_be_slack);
    } else if (region == Truth::yes && hypothesis != Truth::unknown) {
        ++(hypothesis == Truth::yes ? coverage.covered : coverage.slack);
    } else if (region != Truth::no) {
        ++coverage.unknown;
        if (hypothesis != Truth::no) ++coverage.may_be_covered;
        if (hypothesis != Truth::yes) ++coverage.may_be_slack;
    }
}

}  // namespace

void Coverage::include(const Coverage& other) {
    for (const auto count : coverage_counts) this->*count += other.*count;
}

std::array<double, 2> Coverage::interval() const {
    // With no point at all, Wilson's interval is [0, 1].
    return {share_interval(covered, holds() + may_be_slack)[0],
            share_interval(covered + may_be_covered, holds() + may_be_covered)[1]};
}

CoverageSample sample_coverage(ClaimTester& tester, const SearchRun& run) {
    Assessor& assessor = tester.assessor;
    const SearchSpace space(assessor, run.claim);
    // No id has a space in it, so the stream is none of the search's.
    RandomStream random(run.seed, assessor.model.claims[run.claim].id + " coverage", run.number);
    CoverageSample sample;
    bool has_had_suspect = false;
    for (std::uint64_t draws = 0;
         sample.coverage.points < run.budget && draws < most_draws_per_point * run.budget;
         ++draws) {
        assessor.terms.with_hints = false;
        Assessment assessment = tester.assess_at(run.claim, space.point_at(space.draw(random)));
        const Starts starts{.count = search_starts, .seed = random.below(UINT32_MAX)};
        if (assessment.given.truth != Truth::no &&
            assessor.program.claims[run.claim].needs.portrait)
            assessment = tester.follow(run.claim, starts, tester.sinks());
        assessor.terms.with_hints = true;
        if (assessment.given.truth == Truth::no) continue;
        count_point(sample.coverage, assessment);
        // False alarms tend to be alike, and each may take seconds.
        if (assessment.verdict != Verdict::violated || std::exchange(has_had_suspect, true))
            continue;
        tester.effort_factor = 1;
        sample.witness = tester.confirm(run.claim, starts);
    }
    return sample;
}

}  // namespace omegamap
