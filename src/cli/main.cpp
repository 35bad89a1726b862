#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <cstdio>
#include <cstdlib>

#include "cli/command.hpp"
#include "model/text/suggest.hpp"
#include "omegamap/error.hpp"
#include "survey/process/launch.hpp"
#include "survey/process/stop.hpp"

namespace omegamap {
namespace {

std::vector<Command> all_commands() {
    return {
        run_command(),    estimate_command(), summary_command(), point_command(),
        stress_command(), verify_command(),   models_command(),  ranks_command(),
    };
}

void declare(CLI::App& app, const Command& command) {
    CLI::App& sub = *app.add_subcommand(command.name, command.summary);
    sub.footer("");
    for (const Option& option : command.options) {
        if (option.kind == Option::Kind::flag) {
            sub.add_flag_callback(
                   option.names, [&option] { option.set(""); }, option.help)
                ->disable_flag_override();
            continue;
        }
        const auto set_all = [&option](const CLI::results_t& values) {
            for (const std::string& value : values) option.set(value);
            return true;
        };
        CLI::Option& added = *sub.add_option(option.names, CLI::callback_t(set_all), option.help);
        added.type_name(option.value)->required(option.is_required);
        if (option.kind == Option::Kind::repeated) {
            added.expected(1, -1)->take_all()->allow_extra_args(!option.names.starts_with('-'));
        }
    }
}

int exit_code_of(const std::exception& error) {
    return dynamic_cast<const InputError*>(&error) ? exit_bad_input : exit_failure;
}

void print_error(const std::exception& error) {
    const bool is_memory = dynamic_cast<const std::bad_alloc*>(&error) != nullptr;
    std::fprintf(stderr, "omegamap: %s\n", is_memory ? "out of memory" : error.what());
}

int run_in_world(const World& world, const std::function<int(const World&)>& action) {
    try {
        for (const std::string& warning : world.warnings()) {
            if (world.is_root()) print_warning(warning);
        }
        const int code = action(world);
        // A launcher may kill the root as soon as another rank has ended.
        std::fflush(stdout);
        return code;
    } catch (const std::exception& error) {
        const bool is_shared = world.all_failed();
        if (world.is_root() || !is_shared) print_error(error);
        if (!is_shared) world.abort(exit_code_of(error));
        return exit_code_of(error);
    }
}

int run_on_ranks(const std::function<int(const World&)>& action) {
    catch_stop_signals();
    try {
        return run_in_world(World(), action);
    } catch (const std::exception& error) {
        // Making the world fails on all ranks or on none.
        if (is_first_rank()) print_error(error);
        return exit_code_of(error);
    }
}

const Command* chosen_command(const CLI::App& app, const std::vector<Command>& commands) {
    for (const Command& command : commands) {
        if (app.got_subcommand(command.name)) return &command;
    }
    return nullptr;
}

/// Under a launcher every rank has the same wrong arguments, and one message is enough.
int refuse_arguments(const Command* command, const std::string& cause) {
    const std::string message =
        fmt::format("{}\nSee omegamap {}--help.", cause, command ? command->name + " " : "");
    if (launched_copies() <= 1 || (command && command->run)) throw InputError(message);
    return run_on_ranks([&](const World&) -> int { throw InputError(message); });
}

std::string no_command(const std::vector<Command>& commands, const std::string& word) {
    std::vector<std::string> names;
    names.reserve(commands.size());
    for (const Command& command : commands) names.push_back(command.name);
    if (word.empty()) return fmt::format("give a command: {}", fmt::join(names, ", "));
    return fmt::format("'{}' is not a command{}", word, suggest_or_list(word, names));
}

int run_program(int count, char** arguments) {
    const std::vector<Command> commands = all_commands();
    CLI::App app("Maps where a population model ends up, over its parameter space.", "omegamap");
    app.set_version_flag("--version", "omegamap " OMEGAMAP_VERSION);
    app.require_subcommand(1);
    app.footer("Exit codes: 0 done, 1 failure, 2 bad input, 75 stopped early.");
    for (const Command& command : commands) declare(app, command);
    try {
        app.parse(count, arguments);
    } catch (const CLI::CallForHelp&) {
        const std::string help = app.help();
        fmt::print("{}\n", help.substr(0, help.find_last_not_of('\n') + 1));
        // Not as a footer, whose lines CLI11 breaks from release 2.5 on.
        if (const Command* const command = chosen_command(app, commands)) {
            fmt::print("\nExamples:\n  {}\n",
                       CLI::detail::find_and_replace(command->examples, "\n", "\n  "));
        }
        return 0;
    } catch (const CLI::Success& request) {
        return app.exit(request);
    } catch (const std::runtime_error& error) {
        const Command* const command = chosen_command(app, commands);
        return refuse_arguments(
            command, command ? error.what() : no_command(commands, count > 1 ? arguments[1] : ""));
    }
    const Command& command = *chosen_command(app, commands);
    return command.run ? command.run() : run_on_ranks(command.run_on_ranks);
}

}  // namespace
}  // namespace omegamap

int main(int count, char** arguments) {
    // A write beyond `ulimit -f` then fails like one to a full disk, with a message.
    std::signal(SIGXFSZ, SIG_IGN);
    // A site's setting would override ours, and on NFS a reader's lock blocks the writer.
    setenv("HDF5_USE_FILE_LOCKING", "FALSE", 1);
    try {
        const int code = omegamap::run_program(count, arguments);
        if (std::fflush(stdout) != 0 || std::ferror(stdout)) {
            throw std::runtime_error("cannot write to standard output");
        }
        return code;
    } catch (const std::exception& error) {
        omegamap::print_error(error);
        return omegamap::exit_code_of(error);
    }
}
