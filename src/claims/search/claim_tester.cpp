#include "claims/search/claim_tester.hpp"

#include <fmt/format.h>

#include "claims/cycles/proof.hpp"
#include "claims/search/confirmation/confirmed_portrait.hpp"
#include "claims/search/confirmation/confirmed_subsystem.hpp"
#include "outcome/description.hpp"

namespace omegamap {
namespace {

/// A search does better to call a slow point unknown and try a hundred others.
constexpr std::uint64_t quick_steps = 30'000;
/// A slow point counts as one for every so many steps, up to a limit, so that a search that
/// runs into a bifurcation takes at most some twenty seconds for a claim. A discretised system
/// has a small budget and no quick points, and needs no such allowance.
constexpr double steps_per_point = 40'000, discretised_steps_per_point = 20'000;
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
/// And from so many starts far from the box.
constexpr std::size_t far_sample = 256;

/// A start beside a stable state on the boundary is this share of the way to the start box.
constexpr double beside_boundary = 1e-9;

Model with_rarer_starts(Model model) {
    for (Variable& variable : model.variables) {
        if (variable.is_signed || variable.scale != Scale::log) continue;
        const Tree share{Op::number, rarer_share, fmt::format("{}", rarer_share), {}, 0};
        variable.from.tree = {Op::multiply, 0, "", {share, variable.from.tree}, 0};
    }
    return model;
}

/// Some of the first stepper's starts may be undecided, but none may do this.
bool speaks_for_claim(Verdict verdict) {
    return verdict != Verdict::violated && verdict != Verdict::unknown;
}

/// The starts of a witness that are drawn: none if it names its own.
Starts drawn_starts(const Starts& starts, const States& states) {
    return states.empty() ? starts : Starts{.count = 0};
}

}  // namespace

ClaimTester::ClaimTester(const Model& model)
    : assessor(model), check(model), takes_states_(Description(model).shape().empty()) {
    assessor.terms.with_hints = true;
    assessor.terms.subsystem_method = {{.max_steps = quick_steps},
                                       [this] { return interrupt && interrupt(); }};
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

StartRegion& ClaimTester::region() {
    if (!region_) region_ = std::make_unique<StartRegion>(assessor.model);
    region_->bind(assessor.terms.parameters());
    return *region_;
}

States ClaimTester::sinks() {
    States states;
    if (!takes_states_) return states;
    for (const Equilibrium& equilibrium : assessor.terms.equilibria().list) {
        if (equilibrium.spectrum.stable != Truth::yes) continue;
        if (region().objection(equilibrium.state).empty()) states.push_back(equilibrium.state);
    }
    for (const Equilibrium& sink : assessor.terms.boundary_sinks().list) {
        // The absent come in as a small share of a start of the box.
        std::vector<double> state = region().drawn({}, 0);
        for (std::size_t i = 0; i < state.size(); ++i)
            state[i] = std::lerp(sink.state[i], state[i], beside_boundary);
        if (region().objection(state).empty()) states.push_back(std::move(state));
    }
    return states;
}

const Portrait& ClaimTester::classify(bool careful, const Starts& starts, const States& given) {
    auto result =
        classifier(careful).classify(assessor.terms.parameters(), starts,
                                     given.empty() ? given : region().lifted(given), interrupt);
    if (!result) throw EvaluationStopped{};
    portrait_ = std::move(*result);
    return portrait_;
}

double ClaimTester::cost() const {
    const double steps = Description(assessor.model).is_discretised() ? discretised_steps_per_point
                                                                      : steps_per_point;
    return std::min(static_cast<double>(portrait_.steps) / steps, dearest_point);
}

Assessment ClaimTester::assess_at(std::size_t claim, std::span<const double> point) {
    if (interrupt && interrupt()) throw EvaluationStopped{};
    // An interrupted confirmation leaves these set.
    assessor.terms.subsystem_method.confirm = {};
    assessor.terms.counts_are_trusted = true;
    assessor.terms.move_to(point);
    return assessor.assess(claim);
}

Assessment ClaimTester::follow(std::size_t claim, const Starts& starts, const States& extra) {
    classify(false, starts, extra);
    std::vector<std::int32_t>& fates = portrait_.fates;
    const auto first_extra = fates.begin() + static_cast<std::ptrdiff_t>(starts.count);
    fates.erase(std::remove(first_extra, fates.end(), -1), fates.end());
    portrait_.arrange();
    assessor.terms.rest_on(&portrait_, Evidence::sampled);
    return assessor.assess(claim);
}

std::optional<Evidence> ClaimTester::suspect(std::size_t claim, const Witness& witness) {
    if (!assessor.program.claims[claim].needs.portrait) return assessor.refutation(claim, nullptr);
    const bool is_proved = assessor.refutation(claim, nullptr) == Evidence::certified;
    States extra = witness.states;
    if (is_proved) std::ranges::move(sinks(), std::back_inserter(extra));
    follow(claim, drawn_starts(witness.starts, witness.states), extra);
    return evidence_in_hand(claim);
}

std::optional<Evidence> ClaimTester::evidence_in_hand(std::size_t claim) {
    if (!assessor.program.claims[claim].needs.portrait) return assessor.refutation(claim, nullptr);
    if (const auto evidence = assessor.refutation(claim, &portrait_)) return evidence;
    assessor.terms.rest_on(&portrait_, Evidence::sampled);
    if (assessor.assess(claim).verdict != Verdict::unknown) return {};
    const auto evidence = assessor.refutation(claim, nullptr);
    return evidence == Evidence::certified ? evidence : std::nullopt;
}

std::optional<Evidence> ClaimTester::confirm_portrait(std::size_t claim, const Starts& starts,
                                                      const Portrait& claimed,
                                                      const States& given) {
    const auto point = assessor.terms.parameters();
    StartConfirmer confirmer = confirmer_for(assessor.model);
    assessor.terms.subsystem_method.confirm = [&](const Model& part, const Portrait& found,
                                                  const Starts& own) {
        StartConfirmer of_part = confirmer_for(part);
        return confirmed_subsystem(part, point, found, own, of_part);
    };
    const auto state_of = [&](std::size_t number) {
        if (number >= starts.count) return given[number - starts.count];
        return drawn_state(classifier(false), point, starts, number);
    };
    portrait_ = confirmed_portrait(assessor, claim, claimed, state_of, confirmer);
    assessor.terms.counts_are_trusted = false;
    const auto evidence = assessor.refutation(claim, &portrait_);
    assessor.terms.counts_are_trusted = true;
    assessor.terms.subsystem_method.confirm = {};
    return evidence;
}

StartConfirmer ClaimTester::confirmer_for(const Model& model) {
    return {model, assessor.terms.parameters(), effort_factor * effort_of_start,
            effort_factor * effort_of_portrait, [this] {
                if (interrupt && interrupt()) throw EvaluationStopped{};
            }};
}

bool ClaimTester::proves_by_cycles(std::size_t claim) {
    Terms& terms = assessor.terms;
    const auto suffices = [&](const std::vector<ProvedCycle>& cycles) {
        terms.rely_on(cycles);
        return assessor.refutation(claim, nullptr) == Evidence::certified;
    };
    if (!prove_cycles(assessor.model, terms.parameters(), portrait_, suffices).empty()) return true;
    terms.rely_on({});
    return false;
}

bool ClaimTester::refutes_uniformly(std::size_t claim) {
    assessor.terms.uniform_permanence = true;
    const bool is_proved = assessor.refutation(claim, nullptr) == Evidence::certified;
    assessor.terms.uniform_permanence = false;
    return is_proved;
}

bool ClaimTester::more_starts_object(std::size_t claim, const Starts& starts) {
    const Starts many{std::max(starts.count, large_sample), starts.seed};
    if (speaks_for_claim(follow(claim, many).verdict)) return true;
    if (takes_states_) {
        RandomStream random(starts.seed, "far starts", 0);
        const States far = region().far_starts(far_sample, random);
        if (speaks_for_claim(follow(claim, starts, far).verdict)) return true;
    }
    const Model wider = with_rarer_starts(assessor.model);
    auto result =
        make_classifier(wider, {.max_steps = quick_steps})
            ->classify(assessor.terms.parameters(), {rarer_sample, starts.seed}, interrupt);
    if (!result) throw EvaluationStopped{};
    portrait_ = std::move(*result);
    assessor.terms.rest_on(&portrait_, Evidence::sampled);
    return speaks_for_claim(assessor.assess(claim).verdict);
}

std::optional<Witness> ClaimTester::confirm(std::size_t claim, const Starts& drawn,
                                            const States& states) {
    if (check.flaw(assessor.terms.parameters())) return {};
    Starts starts = drawn_starts(drawn, states);
    auto evidence = assessor.refutation(claim, nullptr);
    const bool moves =
        assessor.program.claims[claim].needs.portrait && evidence != Evidence::certified;
    if (moves) {
        assessor.terms.rely_on({});
        if (speaks_for_claim(follow(claim, starts, states).verdict)) return {};
        evidence = builds_annuli && proves_by_cycles(claim)
                       ? Evidence::certified
                       : assessor.refutation(claim, &classify(true, starts, states));
        if (evidence == Evidence::sampled) {
            // Starts that were picked are no sample.
            if (!states.empty() || more_starts_object(claim, starts)) return {};
            starts.count = std::max(starts.count, careful_sample);
            evidence = assessor.refutation(claim, &classify(true, starts));
        }
        if (evidence && assessor.terms.cycles().empty())
            evidence = confirm_portrait(claim, starts, Portrait(portrait_), states);
    }
    if (!evidence || (evidence == Evidence::sampled && !states.empty())) return {};
    const auto point = assessor.terms.parameters();
    Witness witness{{point.begin(), point.end()},
                    *evidence,
                    states.empty() ? starts : drawn,
                    moves ? states : States{}};
    for (const ProvedCycle& cycle : assessor.terms.cycles())
        witness.annuli.push_back(cycle.annulus);
    return witness;
}

}  // namespace omegamap
