#include "cli/shell.hpp"

namespace omegamap {
namespace {

using StressCommand = Shell;

TEST_F(StressCommand, WritesAWitnessThatVerifiesUntilItIsSpoilt) {
    const Json claims = json(
        "omegamap stress khellaf-hamri --claim proposition-3.1 --claim "
        "proposition-3.1-corrected --budget 4000 -o found --json")["claims"];
    ASSERT_EQ(claims.size(), 2);
    EXPECT_EQ(claims[0]["status"], "refuted");
    EXPECT_EQ(claims[0]["evidence"], "certified");
    EXPECT_EQ(claims[0]["witness"]["file"], "found/proposition-3.1.toml");
    EXPECT_EQ(claims[1]["status"], "survived");
    EXPECT_GT(claims[1]["tested"], 1000);
    EXPECT_EQ(occurrences(output("omegamap verify found/*.toml"), "Refuted (certified)"), 1);
    output("sed 's/^gamma = [0-9.]*$/gamma = 1e5/' found/*.toml > spoilt.toml");
    EXPECT_EQ(run("omegamap verify spoilt.toml").code, 1);
}

TEST_F(StressCommand, NamesSlipsOfWordingAndWhyPointsAreUnknown) {
    const std::string file = " \"$SOURCE\"/tests/faults/claims/no-equilibrium.toml";
    const Reply reply = run("omegamap stress --budget 200" + file);
    EXPECT_EQ(occurrences(reply.err, "warning"), 2);
    EXPECT_EQ(occurrences(reply.out, "refuted: certified, perhaps by a slip of wording"), 2);
    EXPECT_EQ(occurrences(reply.out, "(mu, 0) is no equilibrium: S' = "), 1);
    const Json claims = json("omegamap stress --json --budget 200" + file)["claims"];
    EXPECT_EQ(claims[0]["slips"].size(), 1);
    EXPECT_EQ(claims[2]["status"], "survived");
    EXPECT_EQ(claims[3]["why_unknown"][0]["cause"], "no_equilibrium");
    // S' = mu - mu^2 there, with mu = 0.1.
    const std::string reason = "(mu, 0) is no equilibrium: S' = 0.09 there";
    EXPECT_EQ(occurrences(output("omegamap point --starts 8" + file), reason), 1);
    const Json point = json("omegamap point --starts 8 --json" + file);
    EXPECT_EQ(occurrences(point["why_unknown"]["misprinted-state"]["reason"], reason), 1);
    EXPECT_EQ(point["slips"].size(), 2);
}

TEST_F(StressCommand, ASpeciesOfTwoStagesLastsWithoutItsPredator) {
    const std::string file = "\"$SOURCE\"/tests/faults/claims/stages-alone.toml";
    EXPECT_EQ(occurrences(output("omegamap stress " + file), "also removes young"), 1);
    output("sed 's/^if =/iff =/; s/alone(adult) > 0/without(y, persists(adult))/' " + file +
           " > right.toml");
    EXPECT_EQ(json("omegamap stress right.toml --budget 200 --json")["claims"][0]["status"],
              "survived");
}

TEST_F(StressCommand, LeavesOtherFilesAlone) {
    const std::string search = "omegamap stress khellaf-hamri --claim formula-3.8 -o .";
    output("echo mine > formula-3.8.toml && " + search + " && " + search);
    EXPECT_EQ(output("cat formula-3.8.toml; ls formula-3.8~*"), "mine\nformula-3.8~2.toml\n");
}

TEST_F(StressCommand, GivesTheSameReportOnAnyRanksAndThreads) {
    const std::string search =
        "omegamap stress li-she --claim theorem-2.1 --claim theorem-2.7 "
        "--claim lemma-4.1 --budget 60 --seed 5 --json";
    EXPECT_EQ(output(search), output("export OMP_NUM_THREADS=2; $MPIRUN -n 2 " + search));
}

TEST_F(StressCommand, StopsOnTimeWithAReport) {
    const Reply reply =
        run("omegamap stress li-she --claim lemma-4.1 --budget 1e9 --max-time 1 --json");
    EXPECT_EQ(reply.code, 75);
    EXPECT_EQ(Json::parse(reply.out)["claims"][0]["status"], "inconclusive");
}

TEST_F(StressCommand, RefusesBadInput) {
    expect_refusal("omegamap stress li-she --claim theorem-2.2", "has no claim 'theorem-2.2'");
    expect_refusal("omegamap stress ratio-dependent", "has no claims");
    expect_refusal("touch file && omegamap stress li-she -o file/below", "cannot write in");
    expect_refusal("omegamap verify \"$SOURCE\"/models/li-she.toml", "not a witness file");
}

}  // namespace
}  // namespace omegamap
