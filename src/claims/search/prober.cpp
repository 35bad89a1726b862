#include "claims/search/prober.hpp"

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
constexpr std::size_t wide_sample = 1024;

}  // namespace

Prober::Prober(const Model& model) : assessor(model), check(model) {
    assessor.terms.with_hints = true;
}

const Portrait& Prober::classify(bool careful, const Starts& starts) {
    std::unique_ptr<Classifier>& classifier = careful ? careful_ : quick_;
    if (!classifier) {
        const Numerics second{
            .tolerance = careful_tolerance, .shortcuts = false, .second_opinion = true};
        classifier =
            make_classifier(assessor.model, careful ? second : Numerics{.max_steps = quick_steps});
    }
    auto result = classifier->classify(assessor.terms.parameters(), starts, interrupt);
    if (!result) throw SearchStopped{};
    portrait_ = std::move(*result);
    return portrait_;
}

double Prober::cost() const {
    return std::clamp(static_cast<double>(portrait_.steps) / steps_per_point, 1.0, dearest_point);
}

Assessment Prober::look(std::size_t claim, std::span<const double> point) {
    if (interrupt && interrupt()) throw SearchStopped{};
    assessor.terms.move_to(point);
    return assessor.assess(claim);
}

Assessment Prober::follow(std::size_t claim, const Starts& starts) {
    assessor.terms.rest_on(&classify(false, starts), Evidence::sampled);
    return assessor.assess(claim);
}

std::optional<Evidence> Prober::suspect(std::size_t claim, const Starts& starts) {
    const bool moves = assessor.program.claims[claim].needs.portrait;
    return assessor.refutation(claim, moves ? &classify(false, starts) : nullptr);
}

std::optional<Witness> Prober::confirm(std::size_t claim, Starts starts) {
    if (check.flaw(assessor.terms.parameters())) return {};
    // Some of the first stepper's starts may be undecided, but none may speak for the claim.
    const auto first_stepper_objects = [&](std::size_t count) {
        const Verdict verdict = follow(claim, {count, starts.seed}).verdict;
        return verdict != Verdict::violated && verdict != Verdict::unknown;
    };
    auto evidence = assessor.refutation(claim, nullptr);
    if (assessor.program.claims[claim].needs.portrait && evidence != Evidence::certified) {
        if (first_stepper_objects(starts.count)) return {};
        evidence = assessor.refutation(claim, &classify(true, starts));
    }
    if (evidence == Evidence::sampled) {
        if (first_stepper_objects(std::max(starts.count, wide_sample))) return {};
        starts.count = std::max(starts.count, careful_sample);
        evidence = assessor.refutation(claim, &classify(true, starts));
    }
    if (!evidence) return {};
    const auto point = assessor.terms.parameters();
    return Witness{{point.begin(), point.end()}, *evidence, starts};
}

}  // namespace omegamap
