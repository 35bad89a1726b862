// What clusters do and one machine does not: locks local to a node, NFS, limits, silent ranks.
#include <fcntl.h>
#include <fmt/format.h>
#include <mpi.h>

#include <csignal>

#include "atlas/reader.hpp"
#include "atlas/storage/disk.hpp"
#include "cli/shell.hpp"
#include "cli/terminal/terminal.hpp"

namespace omegamap {
namespace {

class Sites : public Shell {
protected:
    void SetUp() override {
        folder.write("short.toml", plane_survey(2, 4));
        folder.write("endless.toml", plane_survey(100, 16384));
    }

    /// The start of a command: see stand_in/site.cpp.
    static std::string at(const std::string& site) {
        return fmt::format("env LD_PRELOAD={} SITE={} ", shell_word(SITE_STAND_IN), site);
    }

    void wait_for_a_point(Process& job) const {
        job.await([&] {
            const std::filesystem::path path = folder / "atlas.h5";
            if (!std::filesystem::exists(path)) return false;
            bool is_done = false;
            AtlasReader(path).scan(0, 4, [&](const StoredPoint& point) {
                is_done |= point.state == StoredPoint::State::done;
            });
            return is_done;
        });
    }

    /// Two ranks at endless work, of which one is then frozen, as if its link were cut.
    Reply freeze(int rank) const {
        Process job(folder,
                    "OMEGAMAP_TIMEOUT=2 OMPI_MCA_odls_base_sigkill_timeout=0 exec $MPIRUN -n 2 "
                    "bash -c 'echo $$ >pid.${OMPI_COMM_WORLD_RANK:-$PMI_RANK}; "
                    "exec omegamap run endless.toml -o atlas.h5'");
        wait_for_a_point(job);
        kill(std::stoi(folder.read(fmt::format("pid.{}", rank))), SIGSTOP);
        return job.wait();
    }
};

TEST_F(Sites, ARankThatCannotStartItsThreadsStopsAllWithOneMessage) {
    output("omegamap run short.toml -o atlas.h5");
    const std::string before = folder.read("atlas.h5");
    // More than a process can address, however freely the system promises memory.
    const std::string starved = " env OMP_NUM_THREADS=2 OMP_STACKSIZE=1000000000G";
    const std::string survey = " omegamap run endless.toml -o atlas.h5 --force";
    const std::string words = "cannot start 2 threads with OMP_STACKSIZE=1000000000G";
    expect_refusal(starved + survey, words, 1);
    expect_refusal("$MPIRUN -n 2" + starved + survey, words, 1);
    expect_refusal("$MPIRUN -n 1" + survey + " : -n 1" + starved + survey, "rank 1: " + words, 1);
    EXPECT_TRUE(folder.read("atlas.h5") == before);
}

TEST_F(Sites, TheLaunchIsCheckedByItself) {
    EXPECT_EQ(output("$MPIRUN -n 2 omegamap ranks"), "2 ranks of 1 thread\n");
    const Reply separate = run("SLURM_STEP_NUM_TASKS=4 omegamap ranks");
    EXPECT_EQ(separate.code, 1);
    EXPECT_EQ(occurrences(separate.err, "srun --mpi=list"), 1) << separate.err;
    EXPECT_EQ(occurrences(run(at("no-threads") + "omegamap ranks").err, "MPI_THREAD_SINGLE"), 1);
    expect_refusal("OMEGAMAP_TIMEOUT=soon omegamap ranks", "OMEGAMAP_TIMEOUT takes seconds");
}

TEST_F(Sites, AWriterIsSeenFromAnotherNodeAndWithoutLocks) {
    Process job(folder, "exec omegamap run endless.toml -o atlas.h5");
    wait_for_a_point(job);
    for (const char* site : {"other-node", "no-locks"}) {
        expect_refusal(at(site) + "omegamap run short.toml -o atlas.h5 --force",
                       fmt::format("being written by process {}", job.id()));
    }
    // A site may have told HDF5 to lock always.
    output(at("no-locks") + "HDF5_USE_FILE_LOCKING=TRUE omegamap summary atlas.h5");
    kill(job.id(), SIGUSR1);
    EXPECT_EQ(job.wait().code, 75);
}

TEST_F(Sites, ARunWhoseAtlasIsReplacedFails) {
    output("omegamap run short.toml -o other.h5");
    const std::string other = folder.read("other.h5");
    // It finds out by itself, and also if it ends before its next look.
    for (const bool is_stopped : {false, true}) {
        std::filesystem::remove(folder / "atlas.h5");
        Process job(folder, "exec omegamap run endless.toml -o atlas.h5");
        wait_for_a_point(job);
        std::filesystem::rename(folder.write("copy.h5", other), folder / "atlas.h5");
        if (is_stopped) kill(job.id(), SIGUSR1);
        const Reply reply = job.wait();
        EXPECT_EQ(reply.code, 1);
        EXPECT_EQ(occurrences(reply.err, "atlas.h5 was replaced"), 1) << reply.err;
        EXPECT_TRUE(folder.read("atlas.h5") == other);
    }
}

TEST_F(Sites, ALeftoverLockOfTheFirstReleaseAndOfAnotherUserBlocksNothing) {
    output("cp \"$SOURCE\"/tests/cli/version-1/grid.h5 atlas.h5");
    folder.write(".atlas.h5.omegamap-lock", "process 4242 on node17");
    // Without this capability root, too, obeys permissions.
    const Reply reply =
        run("chmod 444 .atlas.h5.omegamap-lock; ((EUID)) || drop='setpriv --bounding-set "
            "-dac_override'\n"
            "$drop omegamap run -o atlas.h5 --resume");
    EXPECT_EQ(reply.code, 0) << reply.err;
    EXPECT_EQ(occurrences(reply.err, "waiting"), 0);
    EXPECT_FALSE(std::filesystem::exists(folder / ".atlas.h5.omegamap-lock"));
}

TEST_F(Sites, AnEmptyFileBecomesTheAtlas) {
    output("omegamap run short.toml -o plain.h5");
    for (const std::string option : {"", "--resume"}) {
        // Striping belongs to the file, not to its name.
        const Descriptor empty(folder.write(option + "a.h5", ""), O_RDONLY);
        output(fmt::format("omegamap run short.toml -o ./{0}a.h5 {0}", option));
        EXPECT_TRUE(empty.is_at(folder / (option + "a.h5")));
        EXPECT_TRUE(folder.read(option + "a.h5") == folder.read("plain.h5"));
    }
    const Descriptor empty(folder.write("atlas.h5", ""), O_RDONLY);
    expect_refusal("omegamap run -o atlas.h5 --resume", "is empty: give a survey file");
    expect_refusal(
        "sed -i s/100/300/ endless.toml; ulimit -f 20000\n"
        "omegamap run endless.toml -o atlas.h5",
        "File too large", 1);
    EXPECT_TRUE(empty.is_at(folder / "atlas.h5") && is_empty_file(folder / "atlas.h5"));
}

TEST_F(Sites, ASilentWorkerEndsTheJob) {
    const Reply reply = freeze(1);
    EXPECT_NE(reply.code, 0);
    EXPECT_EQ(occurrences(reply.err, "omegamap: rank 0 has heard nothing from rank 1"), 1)
        << reply.err;
}

TEST_F(Sites, ASilentMasterEndsTheJob) {
    const Reply reply = freeze(0);
    EXPECT_NE(reply.code, 0);
    EXPECT_EQ(occurrences(reply.err, "omegamap: rank 1 has heard nothing from rank 0"), 1)
        << reply.err;
}

TEST_F(Sites, ALongPointIsNoSilence) {
    folder.write("slow.toml",
                 "model = \"cantrell-cosner\"\nstarts = 1000000\n[axes]\n"
                 "C = { values = [1.012, 1.0121] }\n[numerics]\nshortcuts = false");
    const Reply reply =
        run("OMEGAMAP_TIMEOUT=2 $MPIRUN -n 2 omegamap run slow.toml -o atlas.h5 --max-time 3.5");
    EXPECT_EQ(reply.code, 75) << reply.err;
}

#ifdef OPEN_MPI
TEST_F(Sites, AWriteThatAReaderBlocksIsReportedAndAnswersASignal) {
    ASSERT_EQ(run("omegamap run endless.toml -o atlas.h5 --max-time 0").code, 75);
    // NFS turns a reader's flock into this, and there Open MPI locks the whole file for each write.
    const Descriptor reader(folder / "atlas.h5", O_RDONLY);
    struct flock whole {};
    whole.l_type = F_RDLCK;
    ASSERT_EQ(fcntl(reader, F_SETLK, &whole), 0);
    Process job(folder,
                "OMEGAMAP_TIMEOUT=10 OMPI_MCA_io=ompio OMPI_MCA_fs_ufs_lock_algorithm=2 "
                "exec omegamap run -o atlas.h5 --resume 2>log");
    job.await([&] { return occurrences(folder.read("log"), "HDF5_USE_FILE_LOCKING=FALSE") > 0; });
    kill(job.id(), SIGUSR1);
    EXPECT_EQ(job.wait().code, 1);
    EXPECT_EQ(occurrences(folder.read("log"), "Giving up"), 1);
    EXPECT_EQ(occurrences(folder.read("log"), "waited 10 s"), 0);
}
#endif

}  // namespace
}  // namespace omegamap
