#include <gtest/gtest.h>

#include "claims/algebra/equilibria.hpp"
#include "claims/search/claim_tester.hpp"
#include "claims/support.hpp"

namespace omegamap {
namespace {

/// Stable at 1 and 3, and unstable at 2.
Model cubic_in(const std::string& domain, const std::string& conclusion = "stable") {
    return SmallModel{{"(1 - x)*(x - 2)*(x - 3)"},
                      conclusion,
                      "parameters.top = 1.5\ndomain = \"" + domain + "\"",
                      "[0.1, 4]"}
        .parsed();
}

TEST(DomainCondition, EquilibriaOutsideAreNotCounted) {
    const Model model = cubic_in("x > 0.2 and not (x >= top and x > 0)");
    EquilibriumFinder finder(model);
    for (const std::size_t count : {0, 1, 2, 3}) {
        const Equilibria found = finder.find(std::vector{static_cast<double>(count) + 0.5});
        EXPECT_TRUE(found.complete);
        EXPECT_EQ(found.list.size(), count);
        EXPECT_EQ(found.lipschitz, count == 3);
    }
    EXPECT_EQ(finder.spectrum_at(std::vector{3.5}, {Interval(3)}).stable, Truth::yes);
    EXPECT_EQ(finder.spectrum_at(std::vector{2.5}, {Interval(3)}).stable, Truth::unknown);
}

TEST(DomainCondition, WhatIntervalsCannotTellIsUnknown) {
    for (const char* domain : {"exp(x) < exp(2)", "sqrt(2.5 - x) > 0"}) {
        const Model model = cubic_in(domain);
        EXPECT_FALSE(EquilibriumFinder(model).find(std::vector{1.5}).complete) << domain;
    }
}

TEST(DomainCondition, NoCertificateRestsOnAStateOutside) {
    const auto is_certified = [](const Model& model, double top) {
        ClaimTester tester(model);
        tester.assess_at(0, std::vector{top});
        return tester.assessor.refutation(0, nullptr) == Evidence::certified;
    };
    EXPECT_TRUE(is_certified(cubic_in("x < top", "attractors == 1"), 3.5));
    EXPECT_FALSE(is_certified(cubic_in("x < top", "attractors == 1"), 2.5));
    // Every start leaves the domain and settles at 1.
    EXPECT_FALSE(is_certified(cubic_in("x < top", "always(equilibrium)"), 0.5));
    const Model decay =
        SmallModel{{"-x"}, "permanent", "parameters.top = 1\ndomain = 'x < top'"}.parsed();
    EXPECT_TRUE(is_certified(decay, 1));
    EXPECT_FALSE(is_certified(decay, -1));
}

TEST(DomainCondition, AStartAtZeroIsConfirmed) {
    const Model model = parse_model(
        "equations = { x = '-x', y = '1 + x - y' }\nstarts = { x = [1, 2], y = 0 }\n"
        "[[claims]]\nid = 'mine'\nthen = 'limsup(y) < 0.5'");
    ClaimTester tester(model);
    tester.assess_at(0, {});
    EXPECT_EQ(tester.confirm(0, {4}).value_or(Witness{}).evidence, Evidence::confirmed);
}

}  // namespace
}  // namespace omegamap
