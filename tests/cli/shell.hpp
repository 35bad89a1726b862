// Runs the real program, as a user's shell would.
#pragma once

#include <gtest/gtest.h>
#include <sys/types.h>

#include <functional>
#include <optional>
#include <string>

#include "cli/reports/json.hpp"
#include "scratch.hpp"

namespace omegamap {

struct Reply {
    int code = 0;  ///< 128 + n after signal n
    std::string out, err;
};

/// A command in the background. It is killed if the test ends first.
class Process {
public:
    Process(const Scratch& folder, const std::string& command);
    ~Process();
    Process(const Process&) = delete;
    Process& operator=(const Process&) = delete;

    /// The shell's: begin the command with `exec` to make it the program's.
    pid_t id() const { return id_; }
    /// Throws if the command hangs.
    Reply wait();
    /// Polls until the condition holds. False if the command ends without that; throws if it hangs.
    bool runs_until(const std::function<bool()>& condition);
    /// Throws, with the command's output, unless it runs until the condition holds.
    void await(const std::function<bool()>& condition);

private:
    bool has_ended();
    [[noreturn]] void complain(const std::string& trouble) const;

    const Scratch* folder_;
    std::string name_;
    pid_t id_ = 0;
    std::optional<int> code_;
};

/// Commands run in a fresh folder, with `omegamap` on the PATH, one thread a rank, and the
/// repository at `$SOURCE`. `$MPIRUN` is the launcher.
class Shell : public testing::Test {
protected:
    Reply run(const std::string& command) const { return Process(folder, command).wait(); }
    /// The output of a command that must succeed.
    std::string output(const std::string& command) const;
    Json json(const std::string& command) const { return Json::parse(output(command)); }
    /// The command must end with `code` and say `words` once, on standard error.
    void expect_refusal(const std::string& command, const std::string& words, int code = 2) const;

    Scratch folder;
};

std::size_t occurrences(const std::string& text, const std::string& words);

/// The benchmark plane with fewer points or starts. `more` is added to the file.
std::string plane_survey(int side, int starts, const std::string& more = "");

}  // namespace omegamap
