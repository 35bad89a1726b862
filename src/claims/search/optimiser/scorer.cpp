#include "claims/search/optimiser/scorer.hpp"

#include "claims/search/witness/shrink.hpp"

namespace omegamap {
namespace {

/// A point without trajectories costs this much of the budget of a claim that needs them.
constexpr double screening_cost = 0.02;
constexpr double quadrature_cost = 0.5;
/// The effort of finding equilibria that takes as long as a point without trajectories.
constexpr double effort_per_screening = 1000;
/// Hints are done without once their equilibria have taken this share of the budget.
constexpr double share_for_hints = 0.2;
/// No slow point takes more of a small budget than this, so that others are tested too.
constexpr double largest_share = 0.05;
/// A search run stops confirming after this many false alarms, each of which may take seconds.
constexpr std::uint64_t most_dismissed = 4;

}  // namespace

Scorer::Scorer(ClaimTester& tester, std::size_t claim, const SearchSpace& space,
               RandomStream& random, const Objective& objective, double budget)
    : tester_(tester),
      claim_(claim),
      space_(space),
      random_(random),
      objective_(objective),
      needs_(tester.assessor.program.claims[claim].needs),
      both_ways_(tester.assessor.model.claims[claim].both_ways),
      budget_(budget) {}

Score Scorer::visit(const Point& point, bool follow) {
    Terms& terms = tester_.assessor.terms;
    terms.with_hints = spent_on_equilibria_ < share_for_hints * budget_;
    Assessment assessment = tester_.assess_at(claim_, point);
    ++statistics_.examined;
    const bool may_apply = assessment.given.truth != Truth::no &&
                           (both_ways_ || assessment.hypothesis.truth != Truth::no);
    const bool follows =
        needs_.portrait && may_apply && (follow || assessment.verdict == Verdict::violated);
    spent_ += follows || !needs_.portrait ? 1
              : needs_.quadrature         ? quadrature_cost
                                          : screening_cost;
    Starts starts{.count = search_starts};
    if (follows) {
        starts.seed = random_.below(1'000'000);
        assessment = tester_.follow(claim_, starts);
        spent_ += std::min(tester_.cost() - 1, budget_ * largest_share);
    }
    const Score result = score(assessment);
    const double screenings = static_cast<double>(terms.effort()) / effort_per_screening;
    const double extra =
        std::min(screenings * (needs_.portrait ? screening_cost : 1), budget_ * largest_share);
    spent_ += extra;
    spent_on_equilibria_ += extra;
    if (needs_.portrait && !follows) return result;
    if (assessment.verdict == Verdict::violated && !confirm_violation(point, starts)) {
        assessment.verdict = Verdict::unknown;
        ++statistics_.dismissed;
    }
    record(point, assessment);
    return result;
}

Score Scorer::score(const Assessment& assessment) {
    const auto distance = [&](const ConditionValue& value, bool want_true) {
        const double margin = objective_.relative ? value.margin.relative : value.margin.absolute;
        return std::isnan(margin) ? unlimited : want_true ? -margin : margin;
    };
    if (assessment.given.truth != Truth::yes) return {2, distance(assessment.given, true)};
    if (assessment.hypothesis.truth != truth_of(!objective_.reverse)) {
        return {1, distance(assessment.hypothesis, !objective_.reverse)};
    }
    const bool whole = objective_.part == tester_.assessor.program.claims[claim_].conclusion;
    return {0, distance(whole ? assessment.conclusion : tester_.assessor.evaluate(objective_.part),
                        objective_.reverse)};
}

void Scorer::record(const Point& point, const Assessment& assessment) {
    const Truth hypothesis = assessment.hypothesis.truth;
    if (assessment.given.truth == Truth::no || (hypothesis == Truth::no && !both_ways_)) return;
    ++(assessment.verdict == Verdict::unknown ? statistics_.unknown : statistics_.decided);
    if (assessment.given.truth == Truth::unknown || hypothesis == Truth::unknown) return;
    ++statistics_.tested;
    if (hypothesis == Truth::yes) ++statistics_.met;
    if (assessment.verdict != Verdict::agrees) return;
    const auto note = [&](LeastMargin& least, const ConditionValue& value) {
        const double margin = std::abs(value.margin.relative);
        if (margin < least.margin) least = {margin, point};
    };
    note(statistics_.conclusion, assessment.conclusion);
    note(statistics_.hypothesis, assessment.given);
    note(statistics_.hypothesis, assessment.hypothesis);
}

bool Scorer::confirm_violation(const Point& point, const Starts& starts) {
    tester_.assessor.terms.with_hints = true;
    const auto evidence = tester_.assessor.refutation(claim_, tester_.assessor.terms.portrait());
    if (!evidence) return false;
    if (evidence != Evidence::certified && statistics_.dismissed >= most_dismissed) return false;
    // False alarms tend to be alike, and one that cannot be settled takes all the effort allowed.
    tester_.effort_factor = std::exp2(-static_cast<double>(statistics_.dismissed));
    statistics_.witness = shrink(tester_, claim_, space_, {point, *evidence, starts}, random_);
    return statistics_.witness.has_value();
}

}  // namespace omegamap
