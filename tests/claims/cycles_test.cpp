#include <gtest/gtest.h>

#include <numbers>

#include "claims/cycles/annulus_file.hpp"
#include "claims/cycles/planar_field.hpp"
#include "claims/cycles/proof.hpp"
#include "claims/support.hpp"
#include "omegamap/error.hpp"
#include "outcome/classifier.hpp"

namespace omegamap {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;

/// The Hermite interpolant of a curve of period 2 pi.
ClosedCurve curve_through(const std::function<PlanePoint(double)>& at, int arcs = 24) {
    const double h = full_turn / arcs;
    const auto handle = [&](double t, double sense) {
        const PlanePoint p = at(t), before = at(t - 1e-5), after = at(t + 1e-5);
        const double scale = sense * h / 3 / 2e-5;
        return PlanePoint{p[0] + scale * (after[0] - before[0]),
                          p[1] + scale * (after[1] - before[1])};
    };
    ClosedCurve curve;
    for (int k = 0; k < arcs; ++k) {
        curve.arcs.push_back({at(k * h), handle(k * h, 1), handle((k + 1) * h, -1)});
    }
    return curve;
}

ClosedCurve circle(double radius, double x = 0, double turns = 1) {
    return curve_through([=](double t) {
        return PlanePoint{x + radius * std::cos(turns * t), radius * std::sin(turns * t)};
    });
}

Annulus ring(double inner, double outer) { return {circle(outer), circle(inner)}; }

/// r' = r `growth` and theta' = `spin`, where q = r^2.
Model polar_model(const std::string& growth, const std::string& spin = "1",
                  const std::string& top = "") {
    return SmallModel{
        {"x*g - y*w", "y*g + x*w"},
        "always(equilibrium)",
        top + "\nsigned = ['x', 'y']\nparameters.a = 1\ndefinitions = {q = 'x^2 + y^2', g = '" +
            growth + "', w = '" + spin + "'}",
        "[-2, 2]"}
        .parsed();
}

using AnnulusFlaws = std::vector<AnnulusFlaw>;

AnnulusFlaws flaws_of(const Model& model, const std::vector<Annulus>& annuli, double a = 1) {
    const CheckedAnnuli checked = recheck_annuli(model, std::vector{a}, annuli);
    EXPECT_EQ(checked.cycles.size() + checked.flaws.size(), annuli.size());
    return checked.flaws;
}

bool proves_isolated(const Model& model, const Annulus& annulus) {
    return recheck_annuli(model, std::vector{1.0}, std::vector{annulus}).cycles.at(0).is_isolated;
}

TEST(Curves, WindingNumbersAndOrientationAreThoseOfCircles) {
    WorkLimit work(1'000'000);
    const auto point = [](double x) { return PlaneBox{Interval(x), Interval(0.01)}; };
    EXPECT_EQ(winding_number(circle(1), point(0.999), work), 1);
    EXPECT_EQ(winding_number(circle(1), point(1.001), work), 0);
    EXPECT_EQ(winding_number(circle(1, 0, -1), point(0), work), -1);
    EXPECT_EQ(winding_number(circle(1, 0, 2), point(0), work), 2);
    EXPECT_FALSE(winding_number(circle(1), {Interval(0.9, 1.1), Interval(0.1, 0.2)}, work));
    EXPECT_FALSE(winding_number(circle(1), {Interval(-2, 2), Interval(-2, 2)}, work));
    EXPECT_TRUE(is_anticlockwise(circle(1e-3, 1e3)));
    EXPECT_FALSE(is_anticlockwise(circle(1e-3, 1e3, -1)));
    EXPECT_TRUE(are_apart(circle(1), circle(1.0001), work));
    EXPECT_FALSE(are_apart(circle(1), circle(1.0001, 0.0002), work));
}

// The limacon r = b + cos t has a loop just if b < 1. With few arcs the loop is within one or two.
TEST(Curves, ALoopIsFoundWhereverItFallsAmongTheArcs) {
    for (const int arcs : {5, 6, 7, 40}) {
        for (const double b : {0.6, 0.9, 1.2}) {
            const auto limacon = [=](double t) {
                return PlanePoint{(b + std::cos(t)) * std::cos(t), (b + std::cos(t)) * std::sin(t)};
            };
            WorkLimit work(1'000'000);
            EXPECT_EQ(is_simple(curve_through(limacon, arcs), work), b > 1) << arcs << " " << b;
            EXPECT_FALSE(work.is_spent());
        }
    }
}

TEST(Annuli, ARingProvesTheUnitCircleAndNoOtherCycle) {
    const Model model = polar_model("a - q");
    EXPECT_TRUE(proves_isolated(model, ring(0.9, 1.1)));
    for (const double a : {0.8, 1.22, -1.0}) {
        EXPECT_EQ(flaws_of(model, {ring(0.9, 1.1)}, a), AnnulusFlaws{AnnulusFlaw::not_trapping});
    }
    // The flow leaves it.
    EXPECT_EQ(flaws_of(polar_model("q - a"), {ring(0.9, 1.1)}),
              AnnulusFlaws{AnnulusFlaw::not_trapping});
    // Every orbit is closed.
    EXPECT_EQ(flaws_of(polar_model("0"), {ring(0.9, 1.1)}),
              AnnulusFlaws{AnnulusFlaw::not_trapping});
}

TEST(Annuli, DamagedCurvesProveNothing) {
    const Model model = polar_model("a - q");
    Annulus dented = ring(0.9, 1.1), broken = dented, huge = dented;
    dented.outer.arcs[7][1][1] -= 0.05;
    broken.inner.arcs[3][2][0] = no_number;
    huge.outer.arcs[0][1] = {1.7e308, 1.7e308};
    const std::vector<std::pair<Annulus, AnnulusFlaw>> rows{
        {{circle(1.1, 0, 2), circle(0.9)}, AnnulusFlaw::not_simple},
        {{circle(1.1), {}}, AnnulusFlaw::not_simple},
        {broken, AnnulusFlaw::not_simple},
        {{circle(0.95, 0, -1), circle(0.9)}, AnnulusFlaw::clockwise},
        {{circle(1.2), circle(1.1, 0, -1)}, AnnulusFlaw::clockwise},
        {ring(1.1, 0.9), AnnulusFlaw::not_nested},
        {{circle(1.1), circle(0.9, -0.3)}, AnnulusFlaw::not_nested},
        {{circle(1.1), circle(0.1, 0.5)}, AnnulusFlaw::equilibrium},
        {dented, AnnulusFlaw::not_trapping}};
    for (const auto& [annulus, flaw] : rows) {
        EXPECT_EQ(flaws_of(model, {annulus}), AnnulusFlaws{flaw}) << flaw_words(flaw);
    }
    EXPECT_EQ(flaws_of(model, {huge}).size(), 1);
    WorkLimit little(1000);
    EXPECT_EQ(check_annuli(model, std::vector{1.0}, std::vector{ring(0.9, 1.1)}, little).flaws,
              AnnulusFlaws{AnnulusFlaw::too_costly});
}

// In each of these the flow crosses both circles inward.
TEST(Annuli, WhatLiesBetweenTheCurvesIsChecked) {
    const std::vector<std::pair<Model, AnnulusFlaw>> rows{
        {polar_model("a - q", "1 - 1.001*x"), AnnulusFlaw::equilibrium},
        {polar_model("1/(a - q)"), AnnulusFlaw::irregular},
        {polar_model("1 - 2*(q > a)"), AnnulusFlaw::irregular},
        {polar_model("a - q + 0/((x - 1)^2 + y^2)"), AnnulusFlaw::irregular},
        {polar_model("a - q", "1", "domain = '(x - 1)^2 + y^2 > 1e-9'"),
         AnnulusFlaw::outside_domain},
        {polar_model("a - q", "2 + sin(t)", yearly), AnnulusFlaw::not_planar}};
    for (const auto& [model, flaw] : rows) {
        EXPECT_EQ(flaws_of(model, {ring(0.9, 1.1)}), AnnulusFlaws{flaw}) << model.text;
    }
    // The same, off the annulus.
    for (const Model& model : {polar_model("a - q", "1 - 0.999*x"), polar_model("(a - q)/q"),
                               polar_model("(a - q)/(1.3 - q)", "1 + (q > 1.25)"),
                               polar_model("a - q", "1", "domain = 'q > 0.8 and x < 1.11'")}) {
        EXPECT_TRUE(proves_isolated(model, ring(0.9, 1.1))) << model.text;
    }
}

TEST(Annuli, AFlawTooNarrowForSamplesIsFound) {
    const Model model = polar_model("a - q + exp(-1e12*(x - 0.31234)^2)");
    EXPECT_EQ(flaws_of(model, {ring(0.9, 1.1)}), AnnulusFlaws{AnnulusFlaw::not_trapping});
}

// The circles with q from 0.95 to 1.05 are all orbits.
TEST(Annuli, ABandOfClosedOrbitsIsNotCalledALimitCycle) {
    EXPECT_FALSE(
        proves_isolated(polar_model("max(0.95 - q, 0) - max(q - 1.05, 0)"), ring(0.9, 1.1)));
    EXPECT_FALSE(proves_isolated(polar_model("(a - q)*(1 + (x^2)^1.5)"), ring(0.9, 1.1)));
}

TEST(Annuli, ACycleIsCountedOnce) {
    const Model model = polar_model("(a - q)*(4 - q)*(9 - q)/(1 + q^2)");
    EXPECT_EQ(flaws_of(model, {ring(0.9, 1.1), ring(2.9, 3.1)}), AnnulusFlaws{});
    EXPECT_EQ(flaws_of(model, {ring(2.9, 3.1), ring(0.9, 1.1)}), AnnulusFlaws{});
    for (const Annulus& other :
         {ring(0.9, 1.1), ring(0.95, 1.05), ring(0.8, 1.05), ring(0.8, 3.1)}) {
        EXPECT_EQ(flaws_of(model, {ring(0.9, 1.1), other}), AnnulusFlaws{AnnulusFlaw::overlaps});
    }
}

/// Proofs of all the limit cycles that the classifier finds, of which there must be so many.
std::vector<ProvedCycle> proofs_of(const Model& model, const std::vector<double>& point,
                                   std::size_t count) {
    const Portrait portrait =
        Classifier(model, {}).classify(point, {.count = 32}).value_or(Portrait{});
    auto cycles = prove_cycles(model, point, portrait,
                               [&](const auto& proved) { return proved.size() == count; });
    EXPECT_EQ(cycles.size(), count) << model.text;
    return cycles;
}

Model signed_model(const std::string& x, const std::string& y, const std::string& box = "[-2, 2]") {
    return SmallModel{{x, y}, "always(equilibrium)", "signed = ['x', 'y']", box}.parsed();
}

Model population_model(const std::string& x, const std::string& y) {
    return SmallModel{{x, y}, "always(equilibrium)"}.parsed();
}

// Against the flux at 200 points of each arc, in plain doubles.
TEST(PlanarField, AnArcIsCrossedJustIfItsFluxKeepsOneSign) {
    const Model model = population_model("x*(1 - x/6) - x*y/(1 + x)", "x*y/(1 + x) - y/2");
    PlanarField field(model, {});
    std::mt19937_64 random(1);
    const auto draw = [&] { return std::ldexp(double(random()), -63) - 1; };
    int crossed = 0;
    for (int trial = 0; trial < 3000; ++trial) {
        std::array<PlanePoint, 4> p{{{2 * draw(), 2 * draw()}}};
        const PlanePoint drift{draw(), draw()};
        BezierArc arc;
        for (std::size_t k = 0; k < 4; ++k) {
            for (std::size_t i = 0; i < 2; ++i) {
                if (k > 0) p[k][i] = p[k - 1][i] + (drift[i] + draw()) / 4;
                arc.points[k][i] = Interval(p[k][i]);
            }
        }
        double least = unlimited;
        for (int k = 0; k < 200; ++k) {
            const double s = k / 199.0, r = 1 - s;
            PlanePoint at{}, tangent{};
            for (std::size_t i = 0; i < 2; ++i) {
                const double a = r * r * p[0][i] + 2 * r * s * p[1][i] + s * s * p[2][i];
                const double b = r * r * p[1][i] + 2 * r * s * p[2][i] + s * s * p[3][i];
                at[i] = std::exp(r * a + s * b);
                tangent[i] = b - a;
            }
            const auto [x, y] = at;
            least = std::min(
                least, tangent[0] * (x / (1 + x) - 0.5) - tangent[1] * (1 - x / 6 - y / (1 + x)));
        }
        WorkLimit work(1'000'000);
        EXPECT_EQ(field.crosses(arc, 1, work), least > 0) << trial << ": " << least;
        crossed += least > 0 ? 1 : 0;
    }
    EXPECT_GT(crossed, 300);
}

TEST(CycleProofs, TheCyclesOfTextbookModelsAreProved) {
    const std::vector<Model> models{
        // Rosenzweig and MacArthur: just past the Hopf point at 3, and with dips beyond 1e-308.
        population_model("x*(1 - x/3.01) - x*y/(1 + x)", "x*y/(1 + x) - y/2"),
        population_model("x*(1 - x/6) - x*y/(1 + x)", "x*y/(1 + x) - y/2"),
        population_model("x*(1 - x/200) - x*y/(1 + x)", "x*y/(1 + x) - y/10"),
        // Holling and Tanner, Ivlev's response, and the Brusselator.
        population_model("x*(1 - x) - x*y/(x + 0.1)", "0.1*y*(1 - y/x)"),
        population_model("x*(1 - x/5) - y*(1 - exp(-x))", "y*(0.5 - exp(-x))"),
        population_model("1 - 11*x + x^2*y", "10*x - x^2*y"),
        // Van der Pol from nearly neutral to stiff, and in awkward units; FitzHugh and Nagumo.
        signed_model("y", "0.001*(1 - x^2)*y - x"), signed_model("y", "(1 - x^2)*y - x"),
        signed_model("y", "300*(1 - x^2)*y - x"), signed_model("1e-6*y", "(1 - x^2)*y - 1e6*x"),
        signed_model("x - x^3/3 - y + 0.5", "0.08*(x + 0.7 - 0.8*y)"),
        // A cycle round two foci and a saddle.
        signed_model("x - x^3/3 - y", "0.08*(x - 1.3*y)")};
    for (const Model& model : models) {
        for (const ProvedCycle& cycle : proofs_of(model, {}, 1)) EXPECT_TRUE(cycle.is_isolated);
    }
}

TEST(CycleProofs, CyclesRoundStableEquilibriaAreProved) {
    proofs_of(load_model("li-she"), {3.64, 1.8, 6.23, 0.2, 2, 0.19, 0.03, 2.2, 1.22}, 1);
    proofs_of(load_model("khellaf-hamri"), {2, 0.325, 1, 0.01, 0.05, 0.01}, 1);
}

TEST(CycleProofs, NestedAndNeighbouringCyclesAreProvedApart) {
    proofs_of(fault("cycle-inside-a-cycle"), {}, 2);
    // H = y^2/2 - x^2/2 + x^4/4 tends to -1/8, which is one oval in each well.
    proofs_of(signed_model("y", "x - x^3 - y*(y^2/2 - x^2/2 + x^4/4 + 1/8)"), {}, 2);
}

// The cycle is the unit circle in logarithms.
TEST(CycleProofs, NarrowerAnnuliBoundTheCycleMoreSharply) {
    const Model model = population_model("x*(log(x)*(1 - log(x)^2 - log(y)^2) - log(y))",
                                         "y*(log(y)*(1 - log(x)^2 - log(y)^2) + log(x))");
    const Portrait portrait = Classifier(model, {}).classify({}, {.count = 4}).value_or(Portrait{});
    const auto is_sharp = [](const std::vector<ProvedCycle>& cycles) {
        double peak = 0;
        for (const Box& box : cycles.front().visited) {
            const Interval u = log(box[0]), v = log(box[1]);
            EXPECT_TRUE(Interval(1).within(u * u + v * v));
            peak = std::max(peak, box[0].lo);
        }
        return peak > 0.999 * std::numbers::e;
    };
    EXPECT_EQ(prove_cycles(model, {}, portrait, is_sharp).size(), 1);
    EXPECT_TRUE(prove_cycles(model, {}, portrait, [](const auto&) { return false; }).empty());
}

TEST(CycleProofs, ACycleThatIsNotThereIsNotProved) {
    const Model model = polar_model("a - q");
    const Portrait portrait =
        Classifier(model, {}).classify(std::vector{1.0}, {.count = 4}).value_or(Portrait{});
    const auto any = [](const auto&) { return true; };
    EXPECT_EQ(prove_cycles(model, std::vector{1.0}, portrait, any).size(), 1);
    EXPECT_TRUE(prove_cycles(model, std::vector{-0.01}, portrait, any).empty());
    EXPECT_TRUE(prove_cycles(polar_model("0"), std::vector{1.0}, portrait, any).empty());
}

std::vector<Annulus> annuli_from(const std::string& text) {
    return read_annuli(parse_document(decode(text, "annuli")).items.at(0));
}

TEST(AnnulusFile, CurvesReadBackExactly) {
    const std::vector annuli{ring(0.9, 1.1), ring(1e-30, 1e30), ring(1, 1e5)};
    EXPECT_EQ(annuli_from(write_annuli(annuli)), annuli);
}

TEST(AnnulusFile, MalformedCurvesAreRefused) {
    const std::string arc = "[0, 0, 1, 0, 1, 1]", two = arc + ", " + arc;
    const auto with_outer = [&](const std::string& outer) {
        return "[[annuli]]\ninner = [" + two + ", " + arc + "]\nouter = " + outer;
    };
    EXPECT_EQ(annuli_from(with_outer("[" + two + ", " + arc + "]")).size(), 1);
    for (const std::string& outer : {"[" + two + "]", "[" + two + ", [1, 2]]", "[" + two + ", 1]",
                                     "[" + two + ", [0, 0, 1, 0, 1, nan]]", std::string("3")}) {
        EXPECT_THROW(annuli_from(with_outer(outer)), InputError) << outer;
    }
    EXPECT_THROW(annuli_from("[[annuli]]\n"), InputError);
}

}  // namespace
}  // namespace omegamap
