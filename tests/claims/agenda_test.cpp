#include "claims/search/agenda.hpp"

#include <gtest/gtest.h>

#include "claims/search/stress.hpp"
#include "claims/support.hpp"

namespace omegamap {
namespace {

using Points = std::vector<std::vector<double>>;

/// Ends the batch, with a witness at this point for that task and none for the others. Returns the
/// points that the next batch offers to each task.
std::vector<Points> refute(Agenda& agenda, std::size_t task, double point) {
    for (BatchItem& item : agenda.batch()) {
        Findings findings;
        if (item.task == task) findings.statistics.witness.emplace().parameters = {point};
        item.findings = to_bytes(findings);
    }
    agenda.close_batch();
    std::vector<Points> offered(agenda.tasks().size());
    for (const BatchItem& item : agenda.batch())
        std::ranges::copy(item.run.first_points, std::back_inserter(offered[item.task]));
    return offered;
}

TEST(Agenda, OffersEachWitnessOnceToEachClaimStillStanding) {
    std::vector<Task> tasks;
    // The first batch spends the budgets of the last two.
    for (const std::uint64_t runs : {100, 100, 2, 2})
        tasks.push_back({Task::Kind::claim, tasks.size(), tasks.size(), {runs, runs}});
    Agenda agenda(tasks, 1, 1);
    const Points none, first{{5.0}}, second{{6.0}}, third{{7.0}};
    EXPECT_EQ(refute(agenda, 0, 5), (std::vector{none, first, first, first}));
    EXPECT_EQ(refute(agenda, 1, 6), (std::vector{none, none, second, second}));
    EXPECT_EQ(refute(agenda, 2, 7), (std::vector{none, none, none, third}));
    EXPECT_FALSE(agenda.is_finished(agenda.tasks()[3]));
    refute(agenda, 0, 8);
    EXPECT_TRUE(agenda.is_finished(agenda.tasks()[3]));
    EXPECT_TRUE(agenda.batch().empty());
}

TEST(Agenda, RefusesAStateWhoseRunsAreCutOtherwise) {
    const auto with_runs = [](std::uint64_t runs) {
        return Agenda({{Task::Kind::claim, 0, 0, {100, runs}}}, 1, 1);
    };
    EXPECT_TRUE(with_runs(4).restore(with_runs(4).state()));
    EXPECT_FALSE(with_runs(4).restore(with_runs(5).state()));
}

TEST(Agenda, ASearchResumedAfterEveryRunEqualsAnUnbrokenOne) {
    const Model model = parse_model(R"(
        parameters.a = { default = 1, range = [0.1, 10] }
        parameters.b = { default = 1, range = [0.1, 10] }
        equations.x = 'x*(a - b*x)'
        starts.x = [0.1, 2]
        claims = [{ id = 'true', if = 'a > 2*b and b < 5', then = 'star(x) > 1' },
                  { id = 'false', then = 'a*b < 90' }])");
    const StressPlan plan{{0, 1}, 12'000, 3, true};
    Stress unbroken(model, plan);
    while (unbroken.advance()) {
    }

    Workers last_only;
    last_only.map = [](std::uint64_t count, const Workers::Work& work) {
        Workers::Results results{std::vector<std::optional<std::string>>(count), true};
        results.items.back() = work(0, count - 1, {});
        return results;
    };
    std::string state = Stress(model, plan).state();
    for (std::uint64_t run = 0; run < unbroken.computed(); ++run) {
        Stress resumed(model, plan, last_only);
        ASSERT_TRUE(resumed.restore(state));
        ASSERT_FALSE(resumed.is_complete());
        resumed.advance();
        state = resumed.state();
    }
    EXPECT_EQ(state, unbroken.state());
    EXPECT_EQ(to_bytes(stress(model, {plan.claims, plan.budget, plan.seed})[0].statistics),
              to_bytes(unbroken.reports()[0].statistics));
}

}  // namespace
}  // namespace omegamap
