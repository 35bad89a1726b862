// A subcommand as data. Only main.cpp knows CLI11, and it lists the commands.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "survey/process/world.hpp"

namespace omegamap {

enum ExitCode { exit_done = 0, exit_failure = 1, exit_bad_input = 2, exit_stopped = 75 };

struct Option {
    enum class Kind { flag, single, repeated };
    Kind kind = Kind::single;
    std::string names;  ///< "-o,--output"; or "MODEL", for a positional argument
    std::string value;  ///< what the help calls the value
    std::string help;
    /// Called with each value given. Throws InputError.
    std::function<void(const std::string&)> set;
    bool is_required = false;
};

Option required(Option option);
Option flag_option(const std::string& names, bool& target, const std::string& help);
Option text_option(const std::string& names, const std::string& value, std::string& target,
                   const std::string& help);
Option list_option(const std::string& names, const std::string& value,
                   std::vector<std::string>& target, const std::string& help);
/// Takes 1000000 and 1e6.
Option whole_option(const std::string& names, std::optional<std::uint64_t>& target,
                    const std::string& help, std::uint64_t least = 0,
                    std::uint64_t most = std::numeric_limits<std::uint64_t>::max());
Option number_option(const std::string& names, std::optional<double>& target,
                     const std::string& help, double least, double most);
/// `--max-time`, in seconds, for `stop_after`.
Option max_time_option(double& target, const std::string& help);

/// The options' targets must live as long as the command: have the function that runs it own them
/// through a shared_ptr. That function returns the exit code, or throws.
struct Command {
    std::string name;
    std::string summary;
    std::string examples;
    std::vector<Option> options;
    /// Set one of these two. The second is called on every rank, with the stop signals caught; let
    /// the root alone print. An exception is printed once, and ends all ranks.
    std::function<int()> run{};
    std::function<int(const World&)> run_on_ranks{};
};

void print_warning(const std::string& message);

Command run_command();
Command estimate_command();
Command summary_command();
Command point_command();
Command models_command();
Command stress_command();
Command verify_command();
Command ranks_command();

}  // namespace omegamap
