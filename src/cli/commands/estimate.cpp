// omegamap estimate
#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <memory>

#include "atlas/layout.hpp"
#include "claims/slips.hpp"
#include "cli/command.hpp"
#include "cli/reports/json.hpp"
#include "cli/terminal/terminal.hpp"
#include "cli/terminal/units.hpp"
#include "survey/estimate/job_size.hpp"
#include "survey/estimate/pilot_sample.hpp"
#include "survey/process/stop.hpp"
#include "survey/run.hpp"

namespace omegamap {
namespace {

/// Beyond this relative error the user is told not to plan with the estimate.
constexpr double rough_error = 0.3;

/// Far beyond any node.
constexpr std::uint64_t most_cores_per_node = 65536;

struct EstimateArguments {
    std::string survey;
    double max_time = 120;
    std::optional<std::uint64_t> cores_per_node;
    bool json = false;
};

std::string sbatch_line(const std::string& survey, const JobSize& job) {
    return fmt::format("sbatch --nodes={} --cpus-per-task={} --time={} jobs/survey.sbatch {} {}",
                       job.nodes, job.threads, clock_text(60 * job.minutes), shell_word(survey),
                       shell_word(std::filesystem::path(survey).stem().string() + ".h5"));
}

void report_estimate(const EstimateArguments& arguments, const Survey& survey,
                     const PilotSample& pilot) {
    const std::uint64_t points = Layout(survey).points;
    const double hours = pilot.core_seconds / 3600, error = pilot.error / 3600;
    const std::uint64_t cores = arguments.cores_per_node.value_or(cores_of_this_node());
    const std::string sbatch = sbatch_line(
        arguments.survey, suggest_job(pilot.core_seconds, pilot.slowest, points, cores));
    if (arguments.json) {
        return fmt::print(
            "{}", json_text({{"points", points},
                             {"pilot_points", pilot.points},
                             {"core_hours", hours},
                             {"core_hours_interval", {std::max(hours - error, 0.0), hours + error}},
                             {"slowest_point_seconds", pilot.slowest},
                             {"bytes", atlas_bytes(survey)},
                             {"cores_per_node", cores},
                             {"sbatch", sbatch}}));
    }
    fmt::print("Predicted for {}, from {} timed on this machine:\n", counted(points, "point"),
               pilot.points);
    fmt::print("  {:.3g} core-hours, +-{:.0f}% from sampling: {} on one core\n", hours,
               100 * error / hours, clock_text(pilot.core_seconds));
    fmt::print("  an atlas of {}\n", size_text(atlas_bytes(survey)));
    fmt::print("The slowest point took {:.3g} s, and the mean {:.3g} s.\n", pilot.slowest,
               pilot.core_seconds / static_cast<double>(points));
    if (error > rough_error * hours) {
        fmt::print("Costs vary so much that this is rough: sample for longer, with --max-time.\n");
    }
    fmt::print("On a cluster whose nodes have {}{}:\n  {}\n", counted(cores, "core"),
               arguments.cores_per_node ? "" : ", as this machine has (else give --cores-per-node)",
               sbatch);
}

int run_estimate(const World& world, const EstimateArguments& arguments) {
    const Survey survey = load_survey(world, arguments.survey);
    if (world.is_root()) std::ranges::for_each(warnings_of_wording(survey.model), print_warning);
    const PilotSample pilot = time_pilot_sample(world, survey, arguments.max_time, stop_after());
    if (pilot.points == 0) {
        if (world.is_root()) print_warning("stopped before any points were timed");
        return exit_stopped;
    }
    if (world.is_root()) report_estimate(arguments, survey, pilot);
    return exit_done;
}

}  // namespace

Command estimate_command() {
    const auto a = std::make_shared<EstimateArguments>();
    return {
        .name = "estimate",
        .summary = "Predict a survey's core-hours and file size from a pilot sample",
        .examples = "omegamap estimate jobs/benchmark-plane.toml",
        .options = {required(text_option("SURVEY", "", a->survey, "A survey file")),
                    max_time_option(a->max_time, "Sample for at most about this long (default 2m)"),
                    whole_option("--cores-per-node", a->cores_per_node,
                                 "Of the cluster, for the sbatch line (default: this machine's)", 1,
                                 most_cores_per_node),
                    flag_option("--json", a->json, "Print the estimate as JSON")},
        .run_on_ranks = [a](const World& world) { return run_estimate(world, *a); }};
}

}  // namespace omegamap
