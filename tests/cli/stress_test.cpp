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
