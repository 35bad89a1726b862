#include "claims/search/optimiser/scorer.hpp"

#include "claims/search/starts/naming.hpp"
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
/// Where a point costs more than this, over the last eight or so, it gets a quarter of the starts:
/// parameters miss more than starts do.
constexpr double slow_point = 2, cost_memory = 1.0 / 8;
constexpr std::size_t slow_divisor = 4;
/// A search run stops confirming after this many false alarms, each of which may take seconds.
constexpr std::uint64_t most_dismissed = 4;
/// It keeps to the start box after this many from far starts, whose booms can outgrow any double.
constexpr std::uint64_t most_far_alarms = 2;

/// The budget of a start is not the user's to raise here.
std::optional<Doubt> in_a_search(std::optional<Doubt> doubt) {
    if (const auto at = doubt ? doubt->text.find(advice(Cause::slow)) : std::string::npos;
        doubt && at != std::string::npos) {
        doubt->text.replace(
            at, std::string::npos,
            "a search gives a slow orbit few steps: `omegamap point` gives it more");
    }
    return doubt;
}

Doubt not_confirmed() {
    return {"not_confirmed",
            "the claim seemed violated, but a closer look did not bear that out: "
            "examine the point with `omegamap point --no-shortcuts`"};
}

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

bool Scorer::has_hints() const { return spent_on_equilibria_ <= share_for_hints * budget_; }

Score Scorer::visit(const Point& point, bool follow, std::size_t far_starts) {
    Terms& terms = tester_.assessor.terms;
    terms.with_hints = has_hints();
    Assessment assessment = tester_.assess_at(claim_, point);
    ++statistics_.examined;
    const bool may_apply = assessment.given.truth != Truth::no &&
                           (both_ways_ || assessment.hypothesis.truth != Truth::no);
    const bool was_violated = assessment.verdict == Verdict::violated;
    const bool follows = needs_.portrait && may_apply && (follow || was_violated);
    spent_ += follows || !needs_.portrait ? 1
              : needs_.quadrature         ? quadrature_cost
                                          : screening_cost;
    Starts starts{.count = search_starts};
    States states;
    if (follows) {
        starts.seed = random_.below(1'000'000);
        if (was_violated) states = tester_.sinks();
        assessment = follow_starts(starts, far_starts, states);
    }
    const Score result = score(assessment);
    charge_equilibria(terms.effort());
    if (needs_.portrait && !follows) return result;
    std::optional<Doubt> doubt;
    if (assessment.verdict == Verdict::unknown && may_apply)
        doubt = in_a_search(tester_.assessor.doubt(claim_));
    if (was_violated || assessment.verdict == Verdict::violated)
        judge(assessment, {point, Evidence::sampled, starts}, states);
    if (assessment.verdict == Verdict::unknown && may_apply)
        statistics_.include({doubt.value_or(not_confirmed()), point, 1});
    record(point, assessment);
    return result;
}

/// Where orbits have been slow, most of the starts are followed only if the first few violate the
/// claim. Adds the far starts to `extra`.
Assessment Scorer::follow_starts(const Starts& starts, std::size_t far_starts, States& extra) {
    const std::size_t divisor =
        cost_of_point_ > slow_point && tester_.takes_states() ? slow_divisor : 1;
    if (tester_.takes_states() && far_alarms_ < most_far_alarms)
        std::ranges::move(tester_.region().far_starts(far_starts / divisor, random_),
                          std::back_inserter(extra));
    const Starts few{starts.count / divisor, starts.seed};
    const Assessment assessment = tester_.follow(claim_, few, extra);
    const double cost = tester_.cost();
    spent_ += std::min(std::max(cost - 1, 0.0), budget_ * largest_share);
    if (far_starts == usual_far_starts)
        cost_of_point_ =
            std::lerp(cost_of_point_, cost * static_cast<double>(divisor), cost_memory);
    if (divisor == 1 || assessment.verdict != Verdict::violated) return assessment;
    const Assessment whole = tester_.follow(claim_, starts, extra);
    spent_ += std::min(tester_.cost(), budget_ * largest_share);
    return whole;
}

void Scorer::charge_equilibria(std::size_t effort) {
    const double screenings = static_cast<double>(effort) / effort_per_screening;
    const double extra =
        std::min(screenings * (needs_.portrait ? screening_cost : 1), budget_ * largest_share);
    spent_ += extra;
    spent_on_equilibria_ += extra;
}

const Equilibria& Scorer::equilibria() {
    Terms& terms = tester_.assessor.terms;
    const std::size_t charged = terms.effort();
    const Equilibria& found = terms.equilibria();
    charge_equilibria(found.effort - charged);
    return found;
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

/// Looks for a witness, first among the drawn starts alone. Leaves the verdict violated only if
/// there is one.
void Scorer::judge(Assessment& assessment, const Witness& drawn, const States& extra) {
    tester_.assessor.terms.with_hints = true;
    const auto evidence = tester_.evidence_in_hand(claim_);
    if (!evidence && assessment.verdict != Verdict::violated) return;
    const bool may_need_extra = evidence == Evidence::confirmed && !extra.empty();
    const auto own = may_need_extra ? tester_.suspect(claim_, drawn) : evidence;
    if (may_need_extra && own < evidence) {
        // It is confirmed first, since rounding a false alarm would take far longer.
        tester_.effort_factor = std::exp2(-static_cast<double>(far_alarms_));
        const auto named = with_named_starts(tester_, claim_, drawn, extra);
        const auto witness =
            named ? tester_.confirm(claim_, named->starts, named->states) : std::nullopt;
        if (witness) confirm(*witness, far_alarms_);
        if (!statistics_.witness) statistics_.witness = witness;
        if (!statistics_.witness) ++far_alarms_;
    } else if (own) {
        const std::uint64_t alarms = statistics_.dismissed - far_alarms_;
        if (own == Evidence::certified || alarms < most_dismissed)
            confirm({drawn.parameters, *own, drawn.starts}, alarms);
    }
    assessment.verdict = statistics_.witness ? Verdict::violated : Verdict::unknown;
    if (!statistics_.witness) ++statistics_.dismissed;
}

void Scorer::confirm(const Witness& suspect, std::uint64_t false_alarms) {
    // False alarms tend to be alike, and one that cannot be settled takes all the effort allowed.
    tester_.effort_factor = std::exp2(-static_cast<double>(false_alarms));
    statistics_.witness = shrink(tester_, claim_, space_, suspect, random_);
}

}  // namespace omegamap
