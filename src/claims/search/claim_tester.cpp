#include "claims/search/claim_tester.hpp"

#include <fmt/format.h>

#include "claims/search/confirmation/confirmed_portrait.hpp"

namespace omegamap {
namespace {

/// A search does better to call a slow point unknown and try a hundred others.
constexpr std::uint64_t quick_steps = 30'000;
/// A slow point counts as one for every so many steps, up to a limit, so that a search that
/// runs into a bifurcation takes no longer than another.
constexpr double steps_per_point = 20'000;
constexpr double dearest_point = 30;
/// A thousand times finer than a survey's, and still far above rounding.
constexpr double careful_tolerance = 1e-11;
/// A refutation that rests on not having seen something must last through this many starts by the
/// second stepper, and then through a survey's default number by the first.
constexpr std::size_t careful_sample = 32;
constexpr std::size_t large_sample = 1024;
/// In wide operations, of which a core does some twenty million a second: for a start, and for all.
constexpr double effort_of_start = 1.5e8, effort_of_portrait = 1e9;

/// Nor may it be an accident of the start box, whose lower end only stands in for "rare". So it
/// must also last when the populations start from this share of that end.
constexpr double rarer_share = 1e-3;
constexpr std::size_t rarer_sample = 256;

Model with_rarer_starts(Model model) {
    for (Variable& variable : model.variables) {
        if (variable.is_signed || variable.scale != Scale::log) continue;
        const Tree share{Op::number, rarer_share, fmt::format("{}", rarer_share), {}, 0};
        variable.from.tree = {Op::multiply, 0, "", {share, variable.from.tree}, 0};
    }
    return model;
}

}  // namespace

ClaimTester::ClaimTester(const Model& model) : assessor(model), check(model) {
    assessor.terms.with_hints = true;
}

Classifier& ClaimTester::classifier(bool careful) {
    std::unique_ptr<Classifier>& made = careful ? careful_ : quick_;
    if (!made) {
        const Numerics second{
            .tolerance = careful_tolerance, .shortcuts = false, .second_opinion = true};
        made =
            make_classifier(assessor.model, careful ? second : Numerics{.max_steps = quick_steps});
    }
    return *made;
}

const Portrait& ClaimTester::classify(bool careful, const Starts& starts) {
    auto result = classifier(careful).classify(assessor.terms.parameters(), starts, interrupt);
    if (!result) throw SearchStopped{};
    portrait_ = std::move(*result);
    return portrait_;
}

double ClaimTester::cost() const {
    return std::clamp(static_cast<double>(portrait_.steps) / steps_per_point, 1.0, dearest_point);
}

Assessment ClaimTester::assess_at(std::size_t claim, std::span<const double> point) {
    if (interrupt && interrupt()) throw SearchStopped{};
    assessor.terms.move_to(point);
    return assessor.assess(claim);
}

Assessment ClaimTester::follow(std::size_t claim, const Starts& starts) {
    assessor.terms.rest_on(&classify(false, starts), Evidence::sampled);
    return assessor.assess(claim);
}

std::optional<Evidence> ClaimTester::suspect(std::size_t claim, const Starts& starts) {
    const bool moves = assessor.program.claims[claim].needs.portrait;
    return assessor.refutation(claim, moves ? &classify(false, starts) : nullptr);
}

std::optional<Evidence> ClaimTester::confirm_portrait(std::size_t claim, const Starts& starts,
                                                      const Portrait& claimed) {
    const auto point = assessor.terms.parameters();
    StartConfirmer confirmer(assessor.model, point, effort_factor * effort_of_start,
                             effort_factor * effort_of_portrait, [this] {
                                 if (interrupt && interrupt()) throw SearchStopped{};
                             });
    const auto state_of = [&](std::size_t number) {
        const Starts one{1, starts.seed, starts.point, starts.first + number};
        Trace trace = classifier(false).trajectory(point, one, 0, 1);
        if (!trace.times.empty()) trace.states.resize(trace.states.size() / trace.times.size());
        return trace.states;
    };
    portrait_ = confirmed_portrait(assessor, claim, claimed, state_of, confirmer);
    assessor.terms.counts_are_trusted = false;
    const auto evidence = assessor.refutation(claim, &portrait_);
    assessor.terms.counts_are_trusted = true;
    return evidence;
}

bool ClaimTester::refutes_uniformly(std::size_t claim) {
    assessor.terms.uniform_permanence = true;
    const bool is_proved = assessor.refutation(claim, nullptr) == Evidence::certified;
    assessor.terms.uniform_permanence = false;
    return is_proved;
}

std::optional<Witness> ClaimTester::confirm(std::size_t claim, Starts starts) {
    if (check.flaw(assessor.terms.parameters())) return {};
    // Some of the first stepper's starts may be undecided, but none may speak for the claim.
    const auto first_stepper_objects = [&](std::size_t count) {
        const Verdict verdict = follow(claim, {count, starts.seed}).verdict;
        return verdict != Verdict::violated && verdict != Verdict::unknown;
    };
    const auto rarer_starts_object = [&] {
        const Model wider = with_rarer_starts(assessor.model);
        auto result =
            make_classifier(wider, {.max_steps = quick_steps})
                ->classify(assessor.terms.parameters(), {rarer_sample, starts.seed}, interrupt);
        if (!result) throw SearchStopped{};
        portrait_ = std::move(*result);
        assessor.terms.rest_on(&portrait_, Evidence::sampled);
        const Verdict verdict = assessor.assess(claim).verdict;
        return verdict != Verdict::violated && verdict != Verdict::unknown;
    };
    auto evidence = assessor.refutation(claim, nullptr);
    if (assessor.program.claims[claim].needs.portrait && evidence != Evidence::certified) {
        if (first_stepper_objects(starts.count)) return {};
        evidence = assessor.refutation(claim, &classify(true, starts));
        if (evidence == Evidence::sampled) {
            if (first_stepper_objects(std::max(starts.count, large_sample))) return {};
            if (rarer_starts_object()) return {};
            starts.count = std::max(starts.count, careful_sample);
            evidence = assessor.refutation(claim, &classify(true, starts));
        }
        if (evidence) evidence = confirm_portrait(claim, starts, Portrait(portrait_));
    }
    if (!evidence) return {};
    const auto point = assessor.terms.parameters();
    return Witness{{point.begin(), point.end()}, *evidence, starts};
}

}  // namespace omegamap
