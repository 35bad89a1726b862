// What `point` says besides the labels.
#include "shell.hpp"

namespace omegamap {
namespace {

using PointNotes = Shell;

TEST_F(PointNotes, AStableEquilibriumThatNoStartReachesIsNamed) {
    // Starts above a go to 4, and the others die out.
    folder.write("allee.toml",
                 "parameters.a = 1\nequations.x = 'x*(x - a)*(4 - x)'\nstarts.x = [0.1, 2]\n");
    for (const bool unreached : {false, true}) {
        const std::string command =
            std::string("omegamap point allee.toml --starts 64 a=") + (unreached ? "3" : "1");
        EXPECT_EQ(occurrences(output(command), "reached by no start"), unreached ? 1 : 0);
        const Json equilibria = json(command + " --json")["equilibria"];
        EXPECT_EQ(equilibria[0]["unreached"], false);
        EXPECT_EQ(equilibria[1]["unreached"], unreached);
    }
}

TEST_F(PointNotes, NamesTheTotalsAndJudgesAClaimOnAWholeBranch) {
    // The infection lasts, at I = S + I - 1, in those starts whose total is above 1.
    folder.write(
        "sis.toml",
        "equations = { S = 'I - S*I', I = 'S*I - I' }\nstarts = { S = [0.1, 1], I = [0.1, 1] }\n"
        "[[claims]]\nid = 'small'\nthen = 'limsup(2*I) < 1'\n");
    const std::string text = output("omegamap point sis.toml");
    EXPECT_EQ(occurrences(text, "Conserved: S + I, from"), 1) << text;
    EXPECT_EQ(occurrences(text, "The starts differ in what is conserved"), 1) << text;
    const Json result = json("omegamap point sis.toml --json");
    EXPECT_EQ(result["attractors"].size(), 2);
    EXPECT_GT(result["totals"][0]["max"], 1.5);
    EXPECT_NE(result["claims"]["small"], "agrees");
}

TEST_F(PointNotes, StoppedEarlyItPrintsWhatItHasAndGivesNoVerdict) {
    const auto stopped =
        run("omegamap point cantrell-cosner --starts 10000000 --max-time 1s --json");
    EXPECT_EQ(stopped.code, 75);
    const Json result = Json::parse(stopped.out);
    EXPECT_EQ(result["stopped"], true);
    EXPECT_GT(result["counts"]["undecided"], 0);
    for (const Json& verdict : result["claims"]) EXPECT_EQ(verdict, "unknown");
}

TEST_F(PointNotes, APopulationThatKeepsComingBackDoesNotDieOut) {
    folder.write("four.toml", "equations.w = '-w'\nstarts.w = [0.1, 1]\nextends = 'three.toml'\n");
    output("cp \"$SOURCE\"/tests/faults/wrong/comes-back.toml three.toml");
    const std::string text = output("omegamap point four.toml --starts 16");
    EXPECT_EQ(occurrences(text, "keeps coming back"), 3) << text;
    EXPECT_EQ(occurrences(text, "dies out"), 1) << text;
    EXPECT_EQ(occurrences(text, "returns  agrees"), 1) << text;
}

}  // namespace
}  // namespace omegamap
