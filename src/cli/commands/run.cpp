// omegamap run
#include "survey/run.hpp"

#include <fmt/format.h>

#include <memory>
#include <utility>

#include "cli/command.hpp"
#include "cli/terminal/progress.hpp"
#include "cli/terminal/terminal.hpp"
#include "cli/terminal/units.hpp"
#include "omegamap/error.hpp"
#include "survey/process/stop.hpp"
#include "survey/tally.hpp"

namespace omegamap {
namespace {

/// A tile is held in memory: this many points take some hundreds of megabytes.
constexpr std::uint64_t largest_fixed_tile = 1'000'000;

struct RunArguments {
    std::string survey, atlas;
    bool resume = false, force = false, json = false;
    double max_time = std::numeric_limits<double>::infinity();
    std::optional<std::uint64_t> tile;
    Progress::Style style = Progress::Style::automatic;
};

void report_run(const RunArguments& arguments, const RunProgress& result, double seconds) {
    if (arguments.json) {
        // On one line, for batch scripts.
        fmt::print(
            R"({{"complete": {}, "points": {}, "done": {}, "computed": {}, "seconds": {:.3f}}})"
            "\n",
            result.is_complete(), result.points, result.done, result.computed, seconds);
        return;
    }
    fmt::print("{}: {} of {} done, {} of them in this run of {}.\n", arguments.atlas, result.done,
               counted(result.points, "point"), result.computed, clock_text(seconds));
    fmt::print(fmt::runtime(result.is_complete()
                                ? "See it with: omegamap summary {}\n"
                                : "Stopped early. Go on with: omegamap run -o {} --resume\n"),
               shell_word(arguments.atlas));
}

void warn_of_coarse_grid(const std::string& path) {
    const AtlasReader atlas(path);
    if (atlas.layout().find_column("coarse_grid") == nullptr) return;
    const std::uint64_t points = tally(atlas, 1, 1).coarse_grid;
    if (points > 0) print_warning(coarse_grid_text("at " + counted(points, "point")));
}

RunProgress run_with_progress(const World& world, const RunArguments& arguments) {
    using Existing = RunOptions::Existing;
    Progress progress(arguments.style);
    bool has_begun = arguments.style == Progress::Style::none;
    const auto show = [&](const RunProgress& now) {
        if (!std::exchange(has_begun, true)) {
            fmt::print(stderr, "Computing {} on {} of {}.\n",
                       counted(now.points - now.done, "point"), counted(world.size(), "rank"),
                       counted(world.threads(), "thread"));
        }
        progress.show(now.done, now.points);
    };
    return run_survey(world, arguments.survey, arguments.atlas,
                      {.existing = arguments.resume  ? Existing::resume
                                   : arguments.force ? Existing::replace
                                                     : Existing::refuse,
                       .tile = arguments.tile.value_or(0),
                       .stop = stop_after(arguments.max_time),
                       .progress = show,
                       .warn = print_warning});
}

int run_run(const World& world, const RunArguments& arguments) {
    if (arguments.resume && arguments.force) throw InputError("give --resume or --force, not both");
    const Stopwatch watch;
    const RunProgress result = run_with_progress(world, arguments);
    if (world.is_root()) report_run(arguments, result, watch.seconds());
    if (world.is_root() && result.is_complete()) warn_of_coarse_grid(arguments.atlas);
    return result.is_complete() ? exit_done : exit_stopped;
}

}  // namespace

Command run_command() {
    const auto a = std::make_shared<RunArguments>();
    return {
        .name = "run",
        .summary = "Classify every point of a survey, and write an atlas",
        .examples =
            "omegamap run jobs/benchmark-plane.toml -o plane.h5\n"
            "mpirun omegamap run survey.toml -o atlas.h5 --resume --max-time 1:30:00",
        .options =
            {text_option("SURVEY", "", a->survey,
                         "A survey file, or an atlas to compute again; not needed to resume"),
             required(text_option("-o,--output", "ATLAS", a->atlas, "The HDF5 file to write")),
             flag_option("--resume", a->resume, "Continue the atlas if it exists"),
             flag_option("--force", a->force, "Replace the atlas if it exists"),
             max_time_option(a->max_time, "Stop, keeping all finished points, after this long"),
             whole_option("--tile", a->tile,
                          "Points handed out at a time (default: about a second's)", 1,
                          largest_fixed_tile),
             progress_option(a->style), flag_option("--json", a->json, "Print the result as JSON")},
        .run_on_ranks = [a](const World& world) { return run_run(world, *a); }};
}

}  // namespace omegamap
