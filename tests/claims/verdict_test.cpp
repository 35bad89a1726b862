#include "claims/verdict.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <numbers>

#include "claims/assessor.hpp"
#include "claims/support.hpp"
#include "model/symbols.hpp"
#include "omegamap/error.hpp"

namespace omegamap {
namespace {

Attractor resting_at(const std::vector<double>& state) {
    Attractor attractor;
    attractor.outcome = Outcome::equilibrium;
    attractor.motion = Motion::steady;
    for (std::size_t i = 0; i < state.size(); ++i) {
        if (state[i] > 0) attractor.survivors |= 1U << i;
        if (state[i] == 0) attractor.outcome = Outcome::extinction;
    }
    attractor.min = attractor.max = attractor.mean = state;
    attractor.trace = {{0}, state, std::vector<double>(state.size())};
    return attractor;
}

/// (2 + cos t, 2 + sin t).
Attractor circling(Motion motion = Motion::periodic) {
    Attractor attractor = resting_at({2, 2});
    attractor.outcome = motion == Motion::periodic ? Outcome::limit_cycle : Outcome::persistence;
    attractor.motion = motion;
    attractor.min = {1, 1};
    attractor.max = {3, 3};
    attractor.error = 1e-6;
    Trace& trace = attractor.trace = {};
    for (int k = 0; k <= 61; ++k) {
        const double t = 2 * std::numbers::pi * k / 61;
        trace.times.push_back(t);
        trace.states.insert(trace.states.end(), {2 + std::cos(t), 2 + std::sin(t)});
        trace.velocities.insert(trace.velocities.end(), {-std::sin(t), std::cos(t)});
    }
    return attractor;
}

Portrait portrait_of(const std::vector<Attractor>& attractors, std::size_t undecided = 0) {
    Portrait portrait;
    portrait.attractors = attractors;
    for (const Attractor& attractor : attractors) ++portrait.counts[int(attractor.outcome) - 1];
    portrait.counts.back() = undecided;
    return portrait;
}

Verdict verdict_at(const Model& model, const std::string& id, const std::vector<double>& point,
                   const Portrait& portrait = portrait_of({}, 1)) {
    return ClaimChecker(model).verdicts(point, portrait)[claim_index(model, id)];
}

/// At the model's default parameters.
Truth truth_in(const std::string& base, const std::string& condition,
               const Portrait& portrait = portrait_of({}, 1)) {
    const Model model = with_claim(base, "then = '" + condition + "'");
    const Verdict verdict = verdict_at(model, "mine", default_parameters(model), portrait);
    return decide(verdict == Verdict::agrees, verdict == Verdict::violated);
}

void expect_truths(const std::string& base, const Portrait& portrait, Truth truth,
                   const std::vector<std::string>& conditions) {
    for (const std::string& text : conditions)
        EXPECT_EQ(truth_in(base, text, portrait), truth) << text;
}

const char* const cosner = "cantrell-cosner";

TEST(Verdict, FollowsTheTable) {
    // With an undecided start, `permanent` is unknown.
    const std::vector<std::pair<std::string, Verdict>> rows{
        {"if = 'A > 1'\nthen = 'B > 1'", Verdict::agrees},
        {"if = 'A > 1'\nthen = 'B < 1'", Verdict::violated},
        {"if = 'A < 1'\nthen = 'B > 1'", Verdict::slack},
        {"if = 'A < 1'\nthen = 'B < 1'", Verdict::outside},
        {"iff = 'A < 1'\nthen = 'B < 1'", Verdict::agrees},
        {"iff = 'A < 1'\nthen = 'B > 1'", Verdict::violated},
        {"given = 'A < 1'\nthen = 'B < 1'", Verdict::outside},
        {"at = { A = 5 }\nthen = 'B < 1'", Verdict::outside},
        {"at = { D = 0.3 }\nthen = 'B < 1'", Verdict::violated},
        {"given = 'permanent'\nthen = 'B < 1'", Verdict::unknown},
        {"if = 'permanent'\nthen = 'B < 1'", Verdict::unknown},
        {"then = 'permanent'", Verdict::unknown},
        {"then = 'permanent or A > 1'", Verdict::agrees},
        {"then = 'not permanent and A < 1'", Verdict::violated}};
    for (const auto& [lines, verdict] : rows) {
        EXPECT_EQ(verdict_at(with_claim(cosner, lines), "mine", {4, 4, 0.1, 0.3, 3}), verdict)
            << lines;
    }
}

TEST(Verdict, ArithmeticOnParametersIsExact) {
    const Portrait none = portrait_of({}, 1);
    expect_truths(cosner, none, Truth::yes,
                  {"3*C == D", "3*C <= D", "D/C >= E", "sqrt(C^2) == 0.1", "equilibria*D == 3*C",
                   "(3*C <= D) + (A > 1) == 2", "D < 0.30000000000000000001"});
    expect_truths(cosner, none, Truth::no, {"3*C > D", "3*C != D", "D + 1e-30 == D"});
    expect_truths(cosner, none, Truth::unknown,
                  {"1/(3*C - D) > 0", "log(-A) < 0", "sin(pi) > 0", "1/(3*C - D)^2 < 1",
                   "log(abs(3*C - D)) > 0", "abs(3*C - D)^-0.5 < 1"});
}

TEST(Verdict, AConditionThatDefinitionsShareIsRuledOnOnce) {
    // Written out, the claim has 2^16 comparisons that need rationals.
    std::string text = "extends = 'cantrell-cosner'\n[definitions]\nc0 = '3*C <= D'\n";
    for (int i = 0; i < 16; ++i) {
        text += fmt::format("c{1} = '(c{0} and A > 1) or not c{0}'\n", i, i + 1);
    }
    const Model model = parse_model(text + "[[claims]]\nid = 'mine'\nthen = 'c16'");
    Assessor assessor(model);
    const std::size_t claim = claim_index(model, "mine");
    EXPECT_EQ(assessor.program.leaves(assessor.program.claims[claim].conclusion).size(), 17U);
    for (int point = 0; point < 2000; ++point) {
        assessor.terms.move_to(std::vector{point % 2 + 0.5, 4.0, 0.1, 0.3, 3.0});
        // At A = 0.5 each level negates the one below, and there is an even number of them.
        ASSERT_EQ(assessor.assess(claim).verdict, Verdict::agrees);
    }
}

TEST(Verdict, ClaimsTooLargeForMemoryAreRefused) {
    // Each of the 5,000 comparisons would have a slot for each of 5,000 terms.
    std::string text = "extends = 'cantrell-cosner'\n";
    for (int claim = 0; claim < 50; ++claim) {
        text += fmt::format("[[claims]]\nid = 'c{}'\nthen = 'stable", claim);
        for (int k = 0; k < 100; ++k) text += " or equilibria > 1";
        text += "'\n";
    }
    const Model model = parse_model(text);
    EXPECT_THROW(compile_claims(model), InputError);
}

TEST(Verdict, AComputedValueOnItsThresholdIsUnknownButEqual) {
    const std::vector<double> point{3, 2, 0.5, 0.4, 2};  // u* = v* = 0.4
    const auto verdict = [&](const std::string& text) {
        return verdict_at(with_claim(cosner, "then = '" + text + "'"), "mine", point);
    };
    EXPECT_EQ(verdict("star(u) < 0.4"), Verdict::unknown);
    EXPECT_EQ(verdict("star(u) == 0.4 and star(u - star(v)) == 0"), Verdict::agrees);
    EXPECT_EQ(verdict("star(u) == 0.4000000001"), Verdict::violated);
}

TEST(Verdict, TrajectoriesDoNotSplitTheLastBit) {
    const Model model = load_model(cosner);
    const Portrait dead = portrait_of({resting_at({1, 0})});
    const std::string id = "theorem-3.1-permanence";
    EXPECT_EQ(verdict_at(model, id, {4, 4, 1, 0.3, 1.5}, dead), Verdict::agrees);
    EXPECT_EQ(verdict_at(model, id, {4, 4, 1, 0.3, next_up(1.5)}, dead), Verdict::unknown);
    EXPECT_EQ(verdict_at(model, id, {4, 4, 1, 0.3, 1.5001}, dead), Verdict::violated);
}

TEST(Terms, OfStarts) {
    const Portrait mixed = portrait_of({circling(), resting_at({1, 0})});
    expect_truths(cosner, mixed, Truth::yes,
                  {"sometimes(limit_cycle)", "attractors == 2", "attractors(extinction) == 1",
                   "liminf(v) == 0", "limsup(u) == 3"});
    expect_truths(cosner, mixed, Truth::no,
                  {"always(limit_cycle)", "sometimes(unbounded)", "dies(v)", "permanent"});
    expect_truths(cosner, portrait_of({resting_at({1, 0})}), Truth::yes,
                  {"dies(v)", "not dies(u)", "always(extinction)", "limsup(v) <= 0"});
}

TEST(Terms, ALimitIsNotReadOffAJump) {
    EXPECT_EQ(truth_in(cosner, "limsup((v > 0)) > 0.5", portrait_of({resting_at({1, 0})})),
              Truth::unknown);
}

TEST(Terms, AnUndecidedStartMightDoAnything) {
    const Portrait partial = portrait_of({circling()}, 1);
    expect_truths(cosner, partial, Truth::unknown,
                  {"always(limit_cycle)", "sometimes(extinction)", "attractors == 1", "permanent",
                   "limsup(u) < 4", "liminf(u) > 0.5", "mean(u) > 1"});
    expect_truths(cosner, partial, Truth::yes,
                  {"sometimes(limit_cycle)", "not dies(u)", "attractors >= 1", "limsup(u) > 2"});
}

TEST(Terms, LimitsAndMeansBetweenTheSamplesOfACycle) {
    const Portrait cycle = portrait_of({circling()});
    expect_truths(cosner, cycle, Truth::yes,
                  {"limsup(u + v) == 4 + sqrt(2)", "liminf(u + v) == 4 - sqrt(2)",
                   "limsup(u + v) > 5.4141", "mean(u^2) == 4.5", "mean(1/v) == 1/sqrt(3)"});
    EXPECT_EQ(truth_in(cosner, "limsup(u + v) <= 4 + sqrt(2)", cycle), Truth::yes);
    EXPECT_EQ(truth_in(cosner, "limsup(u + v) < 4 + sqrt(2)", cycle), Truth::unknown);
}

TEST(Terms, SamplesOfChaosBoundOnOneSide) {
    const Portrait chaos = portrait_of({circling(Motion::chaotic)});
    expect_truths(cosner, chaos, Truth::yes, {"limsup(u + v) > 5", "liminf(u) > 0", "permanent"});
    expect_truths(cosner, chaos, Truth::unknown, {"limsup(u) < 3.1", "liminf(u) > 0.9"});
}

TEST(Terms, OnAHeteroclinicCycleAPopulationThatComesBackDoesNotDie) {
    Attractor cycle = resting_at({0, 0});
    cycle.motion = Motion::heteroclinic;
    cycle.max = {1, 0};
    expect_truths(cosner, portrait_of({cycle}), Truth::yes,
                  {"not dies(u)", "liminf(u) <= 0", "limsup(u) > 0.9", "not permanent", "dies(v)",
                   "limsup(v) <= 0"});
}

TEST(Terms, AloneAndStableAt) {
    const Portrait none = portrait_of({}, 1);
    expect_truths("li-she", none, Truth::yes,
                  {"alone(x) == a/b", "alone(y) == 0", "mean(alone(x)*b) == a",
                   "not stable_at(0, 0)", "stable_at(star(x), star(y))"});
    EXPECT_EQ(truth_in("li-she", "stable_at(1, 1)"), Truth::unknown);  // no equilibrium
    const Model allee = parse_model(
        "[equations]\nx = 'x*(x - 0.2)*(1 - x)'\n[starts]\nx = [0.1, 2]\n"
        "[[claims]]\nid = 'mine'\nthen = 'alone(x) > 0.5'");
    EXPECT_EQ(verdict_at(allee, "mine", {}), Verdict::unknown);
}

/// Of a claim about the one variable x, without trajectories.
std::optional<Evidence> refutation_of(const std::string& equation, const std::string& conclusion,
                                      const std::string& top = "") {
    const Model model = parse_model(fmt::format(
        "{}\nequations.x = '{}'\nstarts.x = [0.1, 2]\n[[claims]]\nid = 'mine'\nthen = '{}'", top,
        equation, conclusion));
    Assessor assessor(model);
    assessor.terms.move_to(default_parameters(model));
    return assessor.refutation(0, nullptr);
}

TEST(Terms, NoStabilityIsReadFromOneSideOfACorner) {
    for (const char* equation : {"-abs(x)", "min(-x, x)", "max(-x, x)", "x*(2*(x > 0) - 1)"}) {
        for (const char* conclusion : {"stable_at(0)", "not stable_at(0)"}) {
            EXPECT_FALSE(refutation_of(equation, conclusion, "signed = 'x'")) << equation;
        }
    }
    EXPECT_EQ(refutation_of("1 - abs(x)", "not stable_at(1)"), Evidence::certified);
}

TEST(Terms, StabilityIsCertifiedOnlyAtAnExactEquilibrium) {
    EXPECT_EQ(refutation_of("x*(1 - 3*x)", "not stable_at(1/3)"), Evidence::certified);
    EXPECT_EQ(refutation_of("x*(2 - x^2)", "not stable_at(sqrt(2))"), Evidence::confirmed);
}

TEST(Terms, AloneTakesNoSignFromRounding) {
    // The rate per head is 1e-20, but in doubles 0.3 - 3*0.1 is -5.6e-17.
    EXPECT_FALSE(refutation_of("x*(0.3 - 3*0.1 + 1e-20)", "alone(x) > 1"));
    EXPECT_EQ(refutation_of("x*(0.3 - 4*0.1)", "alone(x) > 1"), Evidence::certified);
}

TEST(Terms, PeriodicCoefficients) {
    const Portrait none = portrait_of({}, 1);
    expect_truths("zeng-bai-li-3.1", none, Truth::yes, {"invasion == -1/3", "alone(x) == 1"});
    // Averaging (ln x)' = a - b x gives mean(b x) = mean(a).
    expect_truths("zeng-bai-li-3.2", none, Truth::yes,
                  {"invasion == -1.4915719223", "abs(invasion + 1.4915719223) < 1e-5",
                   "mean(alone(x)) == 0.5", "alone(y) == 0", "alone(x) < 2",
                   "mean(cos(17*37*t)^2) == 0.5", "abs(mean(sin(t) > 0.5) - 1/3) < 0.01"});
    expect_truths("zeng-bai-li-3.2", none, Truth::unknown, {"a > 0", "mean(cos(t)) > 0", "stable"});
    expect_truths("zeng-bai-li-3.1", portrait_of({resting_at({1, 0})}), Truth::yes,
                  {"limsup(x*a) == 2", "limsup(abs(x - alone(x))) < 1e-4"});
}

TEST(Terms, SeeAShortPulse) {
    // The mean of exp(-k (1 - cos t)) is 1 / sqrt(2 pi k), within a share of 1 / (8 k).
    const Model model = parse_model(R"toml(
        period = "2*pi"
        definitions.r = "1 - 200*exp(-2e4*(1 - cos(t - 1)))"
        equations.x = "x*(r - x)"
        starts.x = [0.1, 1]
        [[claims]]
        id = "mine"
        then = "abs(mean(r) - 1 + 1/sqrt(pi)) < 1e-4 and abs(mean(alone(x)) - mean(r)) < 1e-3"
        )toml");
    EXPECT_EQ(verdict_at(model, "mine", {}), Verdict::agrees);
}

TEST(Papers, PrintedClaimsFailWhereTheirCorrectionsHold) {
    const std::vector<std::tuple<std::string, std::string, std::string, std::vector<double>>> rows{
        {"li-she", "theorem-2.1", "-existence", {14, 1, 30, 2, 15, 4, 1, 1, 0.5}},
        {"khellaf-hamri", "proposition-3.1", "-corrected", {2, 1, 1, 1, 1, 1}},
        {"khellaf-hamri", "theorem-4.4", "-corrected", {2, 1, 1, 1, 1, 1}},
        {"khellaf-hamri", "formula-3.8", "-corrected", {1, 1, 0.5, 1, 1.25, 1}},
        {"khellaf-hamri", "lemma-3.3", "-corrected", {1, 1, 0.5, 1, 1.25, 1}},
        {"distributed-delay", "theorem-5.2", "-corrected", {2, 1, 1, 0.1, 2, 0.1}}};
    for (const auto& [name, id, suffix, point] : rows) {
        const Model model = load_model(name);
        EXPECT_EQ(verdict_at(model, id, point), Verdict::violated) << id;
        const Verdict twin = verdict_at(model, id + suffix, point);
        EXPECT_TRUE(twin == Verdict::agrees || twin == Verdict::outside) << id;
    }
    const Model delay = load_model("distributed-delay");
    EXPECT_EQ(verdict_at(delay, "example-7", {3, 1, 0.01, 0.1, 2, 15}), Verdict::violated);
    EXPECT_EQ(verdict_at(delay, "example-7", {3, 1, 0.01, 0.1, 2, 15.4}), Verdict::agrees);
}

TEST(Evidence, SaysWhatARefutationRestsOn) {
    const Portrait cycle = portrait_of({circling()});
    const std::vector<std::pair<std::string, Evidence>> rows{
        {"stable", Evidence::certified},
        {"star(u) == 1", Evidence::certified},
        {"always(equilibrium)", Evidence::confirmed},
        {"limsup(u) < 2", Evidence::confirmed},
        {"sometimes(extinction)", Evidence::sampled},
        {"limsup(u) > 4", Evidence::sampled},
        {"attractors > 1", Evidence::sampled}};
    for (const auto& [text, evidence] : rows) {
        const Model model = with_claim(cosner, "then = '" + text + "'");
        Assessor assessor(model);
        assessor.terms.move_to(default_parameters(model));
        EXPECT_EQ(assessor.refutation(claim_index(model, "mine"), &cycle), evidence) << text;
    }
}

}  // namespace
}  // namespace omegamap
