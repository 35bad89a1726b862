#include "claims/search/optimiser/scorer.hpp"

#include "claims/search/witness/shrink.hpp"

namespace omegamap {
namespace {

/// A point without trajectories costs this much of the budget of a claim that needs them.
constexpr double glance_cost = 0.02;
constexpr double quadrature_cost = 0.5;
/// The effort of finding equilibria that takes as long as a point without trajectories.
constexpr double effort_per_glance = 1000;
/// Hints are done without once their equilibria have taken this share of the budget.
constexpr double share_for_hints = 0.2;
/// No slow point takes more of a small budget than this, so that others are tested too.
constexpr double largest_share = 0.05;
/// An expedition stops confirming after this many false alarms, each of which may take seconds.
constexpr std::uint64_t most_dismissed = 4;

}  // namespace

Trial::Trial(Prober& prober, std::size_t claim, const SearchSpace& space, Dice& dice,
             const Aim& aim, double budget)
    : prober_(prober),
      claim_(claim),
      space_(space),
      dice_(dice),
      aim_(aim),
      needs_(prober.assessor.program.claims[claim].needs),
      both_ways_(prober.assessor.model.claims[claim].both_ways),
      budget_(budget) {}

Score Trial::visit(const Point& point, bool follow) {
    Terms& terms = prober_.assessor.terms;
    terms.with_hints = spent_on_equilibria_ < share_for_hints * budget_;
    Assessment assessment = prober_.look(claim_, point);
    ++logbook_.examined;
    const bool may_apply = assessment.given.truth != Truth::no &&
                           (both_ways_ || assessment.hypothesis.truth != Truth::no);
    const bool follows =
        needs_.portrait && may_apply && (follow || assessment.verdict == Verdict::violated);
    spent_ += follows || !needs_.portrait ? 1 : needs_.quadrature ? quadrature_cost : glance_cost;
    Starts starts{.count = search_starts};
    if (follows) {
        starts.seed = dice_.below(1'000'000);
        assessment = prober_.follow(claim_, starts);
        spent_ += std::min(prober_.cost() - 1, budget_ * largest_share);
    }
    const Score result = score(assessment);
    const double glances = static_cast<double>(terms.effort()) / effort_per_glance;
    const double extra =
        std::min(glances * (needs_.portrait ? glance_cost : 1), budget_ * largest_share);
    spent_ += extra;
    spent_on_equilibria_ += extra;
    if (needs_.portrait && !follows) return result;
    if (assessment.verdict == Verdict::violated && !pursue(point, starts)) {
        assessment.verdict = Verdict::unknown;
        ++logbook_.dismissed;
    }
    record(point, assessment);
    return result;
}

Score Trial::score(const Assessment& assessment) {
    const auto distance = [&](const Ruling& ruling, bool want_true) {
        const double margin = aim_.relative ? ruling.margin.relative : ruling.margin.absolute;
        return std::isnan(margin) ? unlimited : want_true ? -margin : margin;
    };
    if (assessment.given.truth != Truth::yes) return {2, distance(assessment.given, true)};
    if (assessment.hypothesis.truth != truth_of(!aim_.reverse)) {
        return {1, distance(assessment.hypothesis, !aim_.reverse)};
    }
    const bool whole = aim_.part == prober_.assessor.program.claims[claim_].conclusion;
    return {0, distance(whole ? assessment.conclusion : prober_.assessor.ruling(aim_.part),
                        aim_.reverse)};
}

void Trial::record(const Point& point, const Assessment& assessment) {
    const Truth hypothesis = assessment.hypothesis.truth;
    if (assessment.given.truth == Truth::no || (hypothesis == Truth::no && !both_ways_)) return;
    ++(assessment.verdict == Verdict::unknown ? logbook_.unknown : logbook_.decided);
    if (assessment.given.truth == Truth::unknown || hypothesis == Truth::unknown) return;
    ++logbook_.tested;
    if (hypothesis == Truth::yes) ++logbook_.met;
    if (assessment.verdict != Verdict::agrees) return;
    const auto note = [&](CloseCall& call, const Ruling& ruling) {
        const double margin = std::abs(ruling.margin.relative);
        if (margin < call.margin) call = {margin, point};
    };
    note(logbook_.conclusion, assessment.conclusion);
    note(logbook_.hypothesis, assessment.given);
    note(logbook_.hypothesis, assessment.hypothesis);
}

bool Trial::pursue(const Point& point, const Starts& starts) {
    prober_.assessor.terms.with_hints = true;
    const auto evidence = prober_.assessor.refutation(claim_, prober_.assessor.terms.portrait());
    if (!evidence) return false;
    if (evidence != Evidence::certified && logbook_.dismissed >= most_dismissed) return false;
    // False alarms tend to be alike, and one that cannot be settled takes all the effort allowed.
    prober_.patience = std::exp2(-static_cast<double>(logbook_.dismissed));
    logbook_.witness = shrink(prober_, claim_, space_, {point, *evidence, starts}, dice_);
    return logbook_.witness.has_value();
}

}  // namespace omegamap
