// Sharpening, stops, kills and bad checkpoints: a resumed search equals an unbroken one.
#include <csignal>

#include "cli/shell.hpp"

namespace omegamap {
namespace {

class StressResume : public Shell {
protected:
    StressResume() {
        folder.write("m.toml", R"(
            parameters.a = { default = 1, range = [0.1, 10] }
            parameters.b = { default = 1, range = [0.1, 10] }
            equations.x = 'x*(a - b*x)'
            starts.x = [0.1, 2]
            claims = [{ id = 'true', if = 'a > 2*b and b < 5', then = 'a > b' },
                      { id = 'false', then = 'a*b < 90' }])");
    }

    std::string checkpoint() const { return folder.read("w/stress.checkpoint"); }

    /// Signals the search once it has saved some new work. Returns how it ended.
    Reply interrupt(const std::string& command, int signal) const {
        const std::string before = checkpoint();
        Process job(folder, "exec " + command);
        job.await([&] { return checkpoint() != before; });
        kill(job.id(), signal);
        return job.wait();
    }

    const std::string quick = "omegamap stress m.toml --budget 200 -o w";
};

TEST_F(StressResume, SharpeningWritesWitnessesThatVerify) {
    const Json claims =
        json("omegamap stress m.toml --budget 4000 -o w --sharpen --json")["claims"];
    const Json& parts = claims[0]["parts"];
    ASSERT_EQ(parts.size(), 2);
    EXPECT_EQ(parts[0]["text"], "a > 2*b");
    EXPECT_EQ(parts[0]["needed"], true);
    EXPECT_LE(parts[0]["witness"]["parameters"]["a"], parts[0]["witness"]["parameters"]["b"]);
    EXPECT_EQ(parts[1]["needed"], false);
    EXPECT_TRUE(parts[1]["witness"].is_null());
    // Triangles in the logarithms, of sides log10(50) and 2.
    EXPECT_NEAR(claims[0]["coverage"]["share"].get<double>(), 0.7216, 0.04);
    EXPECT_FALSE(claims[1].contains("parts"));
    EXPECT_EQ(output("ls -A w"), "false.toml\ntrue-without-1.toml\n");
    output("omegamap verify w/true-without-1.toml");
}

TEST_F(StressResume, AfterStopsAndKillsTheReportEqualsAnUnbrokenOne) {
    const std::string search = "omegamap stress m.toml --budget 3e5 --sharpen -o w --json";
    EXPECT_EQ(run(search + " --max-time 0").code, 75);
    const Reply stopped = interrupt(search + " --resume", SIGUSR1);
    EXPECT_EQ(stopped.code, 75);
    EXPECT_GT(Json::parse(stopped.out)["computed"], 0);
    for (int kills = 0; kills < 3; ++kills)
        EXPECT_EQ(interrupt(search + " --resume", SIGKILL).code, 128 + SIGKILL);
    const std::string resumed =
        output("export OMP_NUM_THREADS=2; $MPIRUN -n 2 " + search + " --resume");
    // With no time to compute, this can only come from the checkpoint.
    EXPECT_EQ(output(search + " --resume --max-time 0"), resumed);
    EXPECT_EQ(output("mv w resumed && " + search), resumed);
    output("diff -r -x stress.checkpoint w resumed");
}

TEST_F(StressResume, RefusesAnotherSearch) {
    output(quick + " --resume");
    const std::string kept = checkpoint();
    expect_refusal(quick + " --resume --seed 2", "--seed is 1 there, but 2 here");
    expect_refusal(quick + " --resume --sharpen", "--sharpen is off there");
    expect_refusal(quick + " --resume --claim true", "the list of claims is [true, false] there");
    expect_refusal("$MPIRUN -n 2 omegamap stress m.toml -o w --resume", "--budget is 200 there");
    output("echo '# A comment changes nothing.' | cat - m.toml > n.toml && mv n.toml m.toml");
    output(quick + " --resume --max-time 0");
    expect_refusal("sed -i 's/10]/20]/' m.toml && " + quick + " --resume", "the range of a is");
    expect_refusal("sed -i 's/b.x/x/' m.toml && " + quick + " --resume", "the equation of x is");
    expect_refusal(quick + " --checkpoint w/stress.checkpoint", "continue it with --resume");
    expect_refusal(quick + " --checkpoint m.toml --force", "is an input file");
    expect_refusal("omegamap stress m.toml --resume", "--resume needs -o");
    // As a search could before there were checkpoints, this one runs.
    const Reply plain = run(quick);
    EXPECT_EQ(plain.code, 0);
    EXPECT_EQ(occurrences(plain.err, "keeps no checkpoint"), 1);
    EXPECT_EQ(checkpoint(), kept);
}

TEST_F(StressResume, RefusesADamagedCheckpointAndLeavesAllAlone) {
    const std::string report = output(quick + " --resume");
    const std::string whole = checkpoint(), witness = folder.read("w/false.toml");
    std::string flipped = whole;
    flipped[whole.size() - 20] ^= 1;
    for (const std::string& bytes :
         {flipped, whole.substr(0, whole.size() - 1), whole.substr(0, 21), whole.substr(0, 5)}) {
        folder.write("w/stress.checkpoint", bytes);
        expect_refusal(quick + " --resume", "is damaged");
        EXPECT_EQ(checkpoint(), bytes);
        EXPECT_EQ(folder.read("w/false.toml"), witness);
    }
    EXPECT_EQ(output(quick + " --force"), report);
}

TEST_F(StressResume, HasOneWriterAndSaysWhenItCannotSave) {
    Process job(folder, "exec omegamap stress m.toml --budget 1e9 -o w");
    job.await([&] { return !checkpoint().empty(); });
    expect_refusal(quick + " --resume", "is being written by process");
    output(quick + " && mv w elsewhere");
    kill(job.id(), SIGTERM);
    const Reply reply = job.wait();
    EXPECT_EQ(reply.code, 1);
    EXPECT_GE(occurrences(reply.err, "cannot write w/stress.checkpoint"), 1);
    EXPECT_EQ(occurrences(reply.out, "true   inconclusive:"), 1);
}

}  // namespace
}  // namespace omegamap
