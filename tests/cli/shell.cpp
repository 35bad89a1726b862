#include "cli/shell.hpp"

#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <thread>

#include "cli/terminal/terminal.hpp"
#include "survey/process/clock.hpp"

namespace omegamap {
namespace {

/// Far more than any command here takes, even on a crowded machine: beyond it lies a hang.
constexpr double patience_seconds = 60;

}  // namespace

Process::Process(const Scratch& folder, const std::string& command) : folder_(&folder) {
    static int count = 0;
    name_ = fmt::format(".command-{}", ++count);
    // Two mpiruns that share a temporary folder can remove it from under each other.
    const std::filesystem::path temporary = folder / (name_ + ".tmp");
    std::filesystem::create_directory(temporary);
    std::string shell = "bash", option = "-c";
    std::string script = fmt::format(
        "cd {0} || exit; exec >{1}.out 2>{1}.err </dev/null; unset NO_COLOR CLICOLOR_FORCE\n"
        "export PATH={2}:$PATH SOURCE={3} MPIRUN={4} TMPDIR={5} OMP_NUM_THREADS=1\n{6}",
        shell_word(folder / "."), name_, shell_word(PROGRAM_FOLDER), shell_word(SOURCE_FOLDER),
        shell_word(MPIRUN), shell_word(temporary), command);
    const std::array<char*, 4> arguments{shell.data(), option.data(), script.data(), nullptr};
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    const int error = posix_spawnp(&id_, "bash", nullptr, &attributes, arguments.data(), environ);
    posix_spawnattr_destroy(&attributes);
    if (error != 0) throw std::runtime_error("cannot start bash");
}

Process::~Process() {
    if (code_) return;
    kill(-id_, SIGKILL);
    waitpid(id_, nullptr, 0);
}

Reply Process::wait() {
    runs_until([] { return false; });
    return {*code_, folder_->read(name_ + ".out"), folder_->read(name_ + ".err")};
}

bool Process::runs_until(const std::function<bool()>& condition) {
    for (const Stopwatch watch; watch.seconds() < patience_seconds;) {
        const bool was_over = has_ended();
        if (condition()) return true;
        if (was_over) return false;
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    complain("hangs");
}

void Process::await(const std::function<bool()>& condition) {
    if (!runs_until(condition)) complain(fmt::format("ended early, with {}", *code_));
}

bool Process::has_ended() {
    int status = 0;
    if (!code_ && waitpid(id_, &status, WNOHANG) == id_) {
        code_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
    }
    return code_.has_value();
}

void Process::complain(const std::string& trouble) const {
    throw std::runtime_error(fmt::format("the command {}:\n{}{}", trouble,
                                         folder_->read(name_ + ".out"),
                                         folder_->read(name_ + ".err")));
}

std::string Shell::output(const std::string& command) const {
    const Reply reply = run(command);
    if (reply.code == 0) return reply.out;
    throw std::runtime_error(
        fmt::format("{}\nended with {}:\n{}{}", command, reply.code, reply.out, reply.err));
}

void Shell::expect_refusal(const std::string& command, const std::string& words, int code) const {
    const Reply reply = run(command);
    EXPECT_EQ(reply.code, code) << command << "\n" << reply.err;
    EXPECT_EQ(occurrences(reply.err, words), 1) << command << "\n" << reply.err;
    EXPECT_EQ(occurrences(reply.err, "HDF5-DIAG"), 0) << command << "\n" << reply.err;
    EXPECT_EQ(reply.out, "") << command;
}

std::size_t occurrences(const std::string& text, const std::string& words) {
    std::size_t count = 0;
    for (auto at = text.find(words); at != std::string::npos; at = text.find(words, at + 1))
        ++count;
    return count;
}

std::string plane_survey(int side, int starts, const std::string& more) {
    return fmt::format(R"(model = "cantrell-cosner"
starts = {1}
[fixed]
A = 4
B = 4
D = 0.3
[axes]
E = {{ from = 1, to = 5, points = {0} }}
C = {{ from = 0.01, to = 10, points = {0}, scale = "log" }}
{2})",
                       side, starts, more);
}

}  // namespace omegamap
