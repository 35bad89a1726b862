// The terms in which papers word their theorems, on models whose answers are known in closed form.
#include <gtest/gtest.h>

#include "claims/assessor.hpp"
#include "claims/slips.hpp"
#include "claims/support.hpp"
#include "model/symbols.hpp"
#include "omegamap/error.hpp"

namespace omegamap {
namespace {

/// Judges conditions at a model's defaults.
class Judged {
public:
    explicit Judged(std::string text) : text_(std::move(text)) {
        const Model model = parse_model(text_);
        portrait_ = make_classifier(model, {})->classify(default_parameters(model), {16}).value();
    }

    Model with(const std::string& condition) const {
        return parse_model(text_ + "\n[[claims]]\nid = 'mine'\nthen = '" + condition + "'\n");
    }
    Truth truth(const std::string& condition, Evidence evidence = Evidence::sampled) const {
        const Model model = with(condition);
        Assessor assessor(model);
        assessor.terms.move_to(default_parameters(model));
        assessor.terms.rest_on(&portrait_, evidence);
        return assessor.assess(0).conclusion.truth;
    }
    void holds(const std::vector<std::string>& conditions) const {
        for (const std::string& each : conditions) EXPECT_EQ(truth(each), Truth::yes) << each;
    }
    void proves(const std::vector<std::string>& conditions) const {
        for (const std::string& each : conditions)
            EXPECT_EQ(truth(each, Evidence::certified), Truth::yes) << each;
        holds(conditions);
    }
    void doubts(const std::string& condition, const std::string& words) const {
        const Model model = with(condition);
        ClaimChecker checker(model);
        EXPECT_EQ(checker.verdicts(default_parameters(model), portrait_).at(0), Verdict::unknown)
            << condition;
        const std::string reason = checker.doubt(0, portrait_).value_or(Doubt{}).text;
        EXPECT_NE(reason.find(words), std::string::npos) << condition << ": " << reason;
    }

private:
    std::string text_;
    Portrait portrait_;
};

std::string in_xyz(const std::vector<std::string>& equations, const std::string& top = "") {
    const std::string text = SmallModel{equations, "", top}.text();
    return text.substr(0, text.find("[[claims]]"));
}

/// R0 = b/2, and the rightmost root of (s + 2)^2 = 2b is the rate of invasion.
std::string seir(const std::string& b, const std::string& top = "") {
    return top + "\ndefinitions.b = '" + b + R"('
[equations]
S = "1 - b*S*I/(S + E + I + R) - S + R/2"
E = "b*S*I/(S + E + I + R) - 2*E"
I = "2*E - 2*I"
R = "I - 1.5*R"
[starts]
S = [0.1, 1]
E = [0.01, 1]
I = [0.01, 1]
R = [0.01, 1]
)";
}

TEST(Terms, SayWhereEveryStartGoes) {
    const Judged settles(in_xyz({"x*(2 - x - y)", "y*(x - 1)"}));
    settles.holds({"globally_stable", "tends_to(1, 1)", "tends_to(star(x), star(y))", "bounded",
                   "persists(x) and persists(y)", "limsup(abs(x - star(x))) == 0", "limsup(x) <= 1",
                   "liminf(x*y) >= 1", "not limsup(abs(x - 1.00001)) == 0"});
    settles.proves({"not unstable", "not tends_to(2, 0)", "not tends_to(1, 1.000000000001)"});
    settles.doubts("limsup(x) < 1", "agree within their errors");

    const Judged loses(in_xyz({"x*(1 - x - y)", "y*(x - 2)"}));
    loses.holds({"tends_to(1, 0)", "tends_to(alone(x), 1/3 - 1/3)", "persists(x)"});
    loses.proves({"not persists(y)", "not globally_stable", "not tends_to(0, 0)"});
    loses.doubts("unstable", "there is none");
    loses.doubts("stable_at(0.5, 0)", "(0.5, 0) is no equilibrium: x' = 0.25 there");

    const Judged cycles(in_xyz({"x*(1 - x/6) - x*y/(1 + x)", "y*(x/(1 + x) - 1/2)"}));
    cycles.proves({"unstable", "not globally_stable", "not tends_to(1, 5/3)"});
    cycles.holds({"persists(x) and bounded"});
}

TEST(Terms, GlobalStabilityFailsForABasinThatNoStartIsIn) {
    const Judged allee(in_xyz({"x*(1 - x)*(x - 0.001)"}));
    allee.holds({"tends_to(1)"});
    allee.proves({"not globally_stable"});
    EXPECT_EQ(allee.truth("tends_to(1)", Evidence::certified), Truth::no);
}

TEST(Terms, NoMemberOfAContinuumIsGloballyStable) {
    Judged(in_xyz({"x*(1 - x - y)", "y*(1 - x - y)"})).holds({"not globally_stable"});
}

TEST(Terms, ASmallOscillationIsNoLimit) {
    const Judged ripples(in_xyz({"1e6 + 50*sin(t) - x"}, yearly));
    EXPECT_NE(ripples.truth("limsup(abs(x - 1e6)) == 0"), Truth::yes);
    ripples.holds({"not tends_to(1e6)"});
}

TEST(Terms, InvasionFindsTheJumpsOfTheSeasons) {
    // The cosine is above 1/2 for a third of the period.
    Judged(in_xyz({"x*(4*(cos(t) > 0.5) - 1 - x)"}, yearly))
        .holds({"abs(invasion(x) - 1/3) < 1e-5"});
}

TEST(Terms, AHeteroclinicCycleNeitherPersistsNorDies) {
    Judged(in_xyz({"x*(1 - x - 0.8*y - 1.5*z)", "y*(1 - y - 0.8*z - 1.5*x)",
                   "z*(1 - z - 0.8*x - 1.5*y)"}))
        .holds({"not persists(x) and not dies(x) and bounded", "not tends_to(1, 0, 0)"});
}

TEST(Terms, SignedVariablesAndAnglesTendToTheirLimits) {
    Judged(in_xyz({"-x + y", "-y - y^3"}, "signed = ['x', 'y']"))
        .holds({"tends_to(0, 0)", "not tends_to(0.001, 0)", "limsup(abs(x)) == 0"});
    Judged(in_xyz({"sin(x)"}, "angles = ['x']")).holds({"tends_to(pi)", "tends_to(-pi)"});
}

TEST(Terms, FollowTheSeasons) {
    // The mean of x alone is 1, since the mean of (ln x)' is 0.
    const Judged dies(in_xyz({"x*(1 + cos(t)/2 - x - y)", "y*(x - 1.25)"}, yearly));
    dies.holds({"tends_to(alone(x), 0)", "not tends_to(1, 0)", "not globally_stable",
                "abs(invasion(y) + 0.25) < 1e-3", "without(y, globally_stable)",
                "invasion(x, y) == 1"});
    dies.doubts("stable", "where the equations use t");
    Judged(in_xyz({"x*(1 + cos(t)/2 - x - y)", "y*(x - 0.5 - y)"}, yearly))
        .holds({"globally_stable"});
}

TEST(Terms, InvasionChecksAReproductionNumber) {
    const Judged epidemic(seir("4.5"));
    epidemic.proves({"invasion(E, I) > 0.999999999 and invasion(E, I) < 1.000000001",
                     "without(E, I, tends_to(1, 0))", "without(E, I, tends_to(1, 0, 0, 0))",
                     "without(E, I, R, star(S)) > 0.999999"});
    epidemic.doubts("invasion(I) > 0", "I does not stay absent");
    Judged(in_xyz({"x*(0.3 - 0.1 - 0.2 - x)"})).holds({"invasion(x) <= 0"});
    Judged(seir("1.9999")).proves({"invasion(I, E) < 0"});
}

TEST(Terms, InvasionOfTwoStagesUnderForcingIsNotThatOfTheMean) {
    // For half the period x feeds y at rate 2, and then y feeds x. Over a period of 2 that gives
    // the matrix [[5, 2], [2, 1]], whose spectral radius is (1 + sqrt(2))^2.
    Judged(in_xyz({"2*y*(sin(pi*t) < 0) - x - x^2", "2*x*(sin(pi*t) > 0) - y"}, "period = 2"))
        .holds({"abs(invasion(x, y) - (log(1 + sqrt(2)) - 1)) < 1e-5"});
}

TEST(Terms, InvasionIsAveragedOverTheOthersCycleOrChaos) {
    // Along any lasting orbit of the others the mean of x/(1 + x) is 1/2.
    Judged(in_xyz({"x*(1 - x/6) - x*y/(1 + x)", "y*(x/(1 + x) - 1/2)", "z*(x/(1 + x) - 0.4 - z)"}))
        .holds({"abs(invasion(z) - 0.1) < 1e-3", "without(z, unstable and permanent)",
                "without(z, star(x)) == 1", "without(z, invasion(y)) == 6/7 - 1/2"});
    // Likewise that of 0.1 y/(1 + 2 y) is 0.01, on the chaotic attractor of this food chain.
    Judged("equations.w = 'w*(0.1*y/(1 + 2*y) - 0.012)'\nstarts.w = [0.1, 1]\n" +
           in_xyz({"x*(1 - x) - 5*x*y/(1 + 3*x)", "y*(5*x/(1 + 3*x) - 0.1*z/(1 + 2*y) - 0.4)",
                   "z*(0.1*y/(1 + 2*y) - 0.01)"}))
        .holds({"invasion(w) < -0.001 and invasion(w) > -0.003"});
}

TEST(Terms, InvasionHasNoOneSignIfTheOthersHaveTwoLimits) {
    const Judged model(in_xyz({"x*(1 - x)*(x - 0.5)", "y*(x - 0.75 - y)"}));
    model.holds({"invasion(y) < 0.26 and invasion(y) > -0.76"});
    model.doubts("invasion(y) > 0", "[-0.75, 0.25]");
}

TEST(Terms, AbsenceKeepsTheTotalsAndShares) {
    const std::string closed = "equations = {S = 'I - S*I', I = 'S*I - I'}\n";
    for (const char* starts :
         {"{S = [1, 2], I = '3 - S'}", "{S = 2.5, I = 0.5}", "{S = '3 - I', I = [1, 2]}"})
        Judged(closed + "starts = " + starts).holds({"invasion(I) == 2"});
    Judged(
        "equations = {S = 'R - 0.003*S*I', I = '0.003*S*I - I', R = 'I - R'}\n"
        "starts = {S = 990, I = 10, R = 0}")
        .holds({"invasion(I) == 2"});
    Judged(closed + "starts = {S = [1, 2], I = [1, 2]}")
        .doubts("invasion(I) > 0", "conserved total");
    Judged(in_xyz({"x*y*(y - 2*x)", "x*y*(2*x - y)"}, "shares = ['x', 'y']"))
        .holds({"invasion(x) == 1 and invasion(y) == 2", "tends_to(1/3, 2/3)", "globally_stable"});
}

TEST(Terms, TheDriftOfATotalDoesNotEndAnEpidemic) {
    // R0 is 1 + 1e-7 on the level of the starts.
    const Judged model(
        "equations = {S = 'R/2 - 1.0000001*S*I', I = '1.0000001*S*I - I', R = 'I - R/2'}\n"
        "starts = {S = [0.1, 0.6], I = [0.01, 0.3], R = '1 - S - I'}");
    EXPECT_NE(model.truth("persists(I)"), Truth::no);
}

TEST(Terms, HaveTheirMeaningInSpace) {
    const std::string space =
        "space = {size = 'pi', cells = 40, diffusion = {x = 1, y = 1, z = 1}, boundary = ";
    // With lethal edges each rate is lower by 1. x alone has (x'' + x (3 - x) = 0), so a population
    // with its rate per head less 1/2 invades at the rate -1/2.
    Judged(in_xyz({"x*(3 - x - y)", "y*(2.5 - x - y)", "-z"}, space + "{x = 1, y = 1, z = 1}}"))
        .holds({"abs(invasion(y, z) + 0.5) < 0.05", "abs(invasion(x, y, z) - 2) < 0.01",
                "tends_to(alone(x), 0, 0)", "without(y, z, globally_stable)", "persists(x)"});
}

TEST(Terms, APopulationMayDieWhileAnotherEscapes) {
    for (const char* falls :
         {"-x", "-x/100", "x*(1 - x - y)", "x*(1/y - 1)", "x*(y/(1 + y) - 2)"}) {
        Judged(in_xyz({falls, "y"}))
            .holds({"dies(x) and not persists(x)", "not dies(y) and persists(y)", "not bounded"});
    }
    // These stay positive, though each falls for ever.
    for (const char* slows : {"-x/y", "1e-200 - x", "-x/(1 + log(1 + y))^2", "x*(1e-200*y - 1)",
                              "x*(1e-4*log(1 + y) - 1 - x)"})
        EXPECT_NE(Judged(in_xyz({slows, "y"})).truth("dies(x)"), Truth::yes) << slows;
    // Here x booms first, until y/z or y z has grown.
    EXPECT_NE(Judged(in_xyz({"x*(1 - y/z)", "1.01*y", "z"})).truth("dies(x)"), Truth::no);
    EXPECT_NE(Judged(in_xyz({"x*(1 - y*z)", "y", "-0.99*z"})).truth("dies(x)"), Truth::no);
}

TEST(Terms, AgreementWithinErrorsRefutesNothing) {
    const Model model =
        parse_model(in_xyz({"x*(1 + a - x)"}, "parameters.a = 1e-11") +
                    "[[claims]]\nid = 'mine'\niff = 'a <= 0'\nthen = 'limsup(x) <= 1'");
    const Portrait portrait =
        make_classifier(model, {})->classify(default_parameters(model), {4}).value();
    EXPECT_EQ(ClaimChecker(model).verdicts(default_parameters(model), portrait).at(0),
              Verdict::unknown);
}

TEST(Terms, AUsersOwnNameWins) {
    Judged(in_xyz({"x*(bounded - x)", "y*(x - 3)"},
                  "parameters.bounded = 2\ndefinitions = {unstable = 'bounded > 1', invasion = 7}"))
        .holds({"bounded == 2 and unstable and invasion == 7", "without(y, bounded) == 2",
                "invasion(y) == -1"});
}

TEST(Terms, AreRefusedWhereTheyMakeNoSense) {
    const Judged model(in_xyz({"x*(1 - x)", "-y", "-z"}, "signed = ['z']"));
    for (const auto& [condition, words] : std::vector<std::pair<std::string, std::string>>{
             {"invasion(z) > 0", "z is signed"},
             {"invasion(x, x) > 0", "listed twice"},
             {"without(y) > 0", "at least 2"},
             {"without(y, x) > 0", "'x' varies"},
             {"without(y, dies(y))", "y is absent"},
             {"without(y, tends_to(1, 1, 0))", "must be 0"},
             {"tends_to(1, 0)", "takes 3 arguments"},
             {"tend_to(1, 0, 0)", "did you mean 'tends_to'"},
             {"converges(x)", "always, attractors, bounded, dies"},
             {"eradicated", "always, attractors, bounded, dies"}}) {
        try {
            compile_claims(model.with(condition));
            ADD_FAILURE() << condition;
        } catch (const InputError& error) {
            EXPECT_NE(std::string(error.what()).find(words), std::string::npos) << error.what();
        }
    }
}

TEST(Slips, AreNamed) {
    const Judged model(seir("4"));
    const auto slip = [&](const std::string& condition) {
        const std::vector<std::string> found = slips_of_wording(model.with(condition)).at(0);
        return found.empty() ? std::string() : found.front();
    };
    for (const char* never :
         {"always(equilibrium) and dies(I)", "permanent and limsup(I) == 0", "stable and unstable",
          "dies(I) and persists(I)", "always(extinction) and globally_stable",
          "always(equilibrium) and tends_to(1, 0, 0, 0)", "permanent and not persists(S)"})
        EXPECT_NE(slip(never).find("can never hold"), std::string::npos) << never;
    EXPECT_NE(slip("always(persistence)").find("permanent"), std::string::npos);
    EXPECT_NE(slip("without(E, I, always(persistence))").find("permanent"), std::string::npos);
    EXPECT_NE(slip("alone(I) > 0").find("also removes"), std::string::npos);
    for (const char* sound : {"always(equilibrium) or dies(I)", "dies(I) and persists(S)",
                              "permanent and not sometimes(persistence)", "alone(S) == 1",
                              "sometimes(equilibrium) and sometimes(extinction)"})
        EXPECT_EQ(slip(sound), "") << sound;
}

TEST(Slips, AreNotInTheBuiltInModels) {
    for (const BuiltIn& entry : built_in_models())
        EXPECT_EQ(warnings_of_wording(load_model(std::string(entry.name))),
                  std::vector<std::string>{});
}

}  // namespace
}  // namespace omegamap
