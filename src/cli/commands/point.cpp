// omegamap point
#include "cli/reports/point_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <fstream>
#include <numbers>

#include "atlas/reader.hpp"
#include "claims/slips.hpp"
#include "cli/command.hpp"
#include "cli/terminal/progress.hpp"
#include "model/limits.hpp"
#include "model/read.hpp"
#include "model/symbols.hpp"
#include "omegamap/error.hpp"
#include "survey/points/sampling.hpp"
#include "survey/process/stop.hpp"

namespace omegamap {
namespace {

/// A sample trajectory lasts this many periods, or times of approach to a steady state...
constexpr double sketched_turns = 8;
/// ...but near a bifurcation the approach takes for ever, and without either there is no scale.
constexpr double longest_approach = 1000, unscaled_duration = 100;
/// Bounds on `--write`, whose file is made in memory.
constexpr std::uint64_t most_trajectories = 10'000, most_samples = 1'000'000;
/// A steady attractor within this share of an equilibrium, or ten times its own error, is that one.
constexpr double same_state = 1e-6;

struct PointArguments {
    std::string model, file;
    std::vector<std::string> assignments;
    std::optional<std::uint64_t> starts, seed, index, max_steps, trajectories, samples;
    std::optional<double> tolerance, duration;
    bool no_shortcuts = false, json = false;
    double max_time = std::numeric_limits<double>::infinity();
    Progress::Style progress = Progress::Style::automatic;
};

/// The settings that the options start from, with the point as the model's defaults.
Survey settings_of(const PointArguments& arguments) {
    if (!looks_like_atlas(arguments.model)) {
        Survey survey;
        survey.model = load_model(arguments.model);
        return survey;
    }
    const AtlasReader atlas(arguments.model);
    if (!arguments.index || *arguments.index >= atlas.layout().points) {
        throw InputError(fmt::format("{} is an atlas: choose a point with --index, from 0 to {}",
                                     arguments.model, atlas.layout().points - 1));
    }
    Survey survey = atlas.survey();
    const std::vector<double> values = Sampling(survey).parameters(*arguments.index);
    for (std::size_t i = 0; i < values.size(); ++i) survey.model.parameters[i].value = values[i];
    return survey;
}

double natural_duration(const Portrait& portrait) {
    double duration = 0;
    for (const Attractor& attractor : portrait.attractors) {
        const double approach = std::min(sketched_turns / -attractor.exponent, longest_approach);
        // fmax passes over NaN.
        duration = std::fmax(duration, std::fmax(sketched_turns * attractor.period, approach));
    }
    return duration > 0 ? duration : unscaled_duration;
}

void check_output(const PointArguments& arguments) {
    const std::filesystem::path file = arguments.file;
    if (file.empty()) {
        if (!arguments.duration && !arguments.trajectories && !arguments.samples) return;
        throw InputError("--duration, --trajectories and --samples go with --write FILE");
    }
    std::error_code absent;
    if (looks_like_atlas(file) || file.extension() == ".toml" ||
        std::filesystem::equivalent(file, arguments.model, absent)) {
        throw InputError("--write would put JSON over " + arguments.file + "; give another name");
    }
    if (!std::ofstream(file, std::ios::app)) {
        throw InputError(fmt::format("cannot write {}: {}", arguments.file, std::strerror(errno)));
    }
}

/// If it is stopped, the report has what was known then, and no verdict rests on that.
void classify(const PointArguments& arguments, PointEvaluator& evaluator,
              const std::vector<double>& parameters, PointReport& report) {
    constexpr double quiet_seconds = 2;
    catch_stop_signals();
    const Interrupt stop = stop_after(arguments.max_time);
    Progress progress(arguments.progress, "starts", quiet_seconds);
    const Interim& interim = evaluator.classifier().interim();
    auto record = evaluator.evaluate(parameters, report.starts, [&] {
        progress.show(interim.decided, report.starts.count);
        return stop();
    });
    release_stop_signals();
    report.is_stopped = !record;
    const std::vector<Verdict> unknown(report.model->claims.size(), Verdict::unknown);
    report.record = record ? std::move(*record) : Record{parameters, interim.portrait, unknown, {}};
    for (std::size_t i = 0; i < unknown.size(); ++i) {
        report.doubts.push_back(report.is_stopped
                                    ? Doubt{"stopped", "the run was stopped"}
                                    : evaluator.checker().doubt(i, report.record.portrait));
    }
}

ExitCode run_point(const PointArguments& arguments) {
    const Survey survey = settings_of(arguments);
    const Model& model = survey.model;
    const std::vector<double> parameters = assign_parameters(model, arguments.assignments);
    Numerics numerics = survey.numerics;
    numerics.tolerance = arguments.tolerance.value_or(numerics.tolerance);
    numerics.max_steps = arguments.max_steps.value_or(numerics.max_steps);
    numerics.shortcuts = numerics.shortcuts && !arguments.no_shortcuts;
    const Starts starts{arguments.starts.value_or(survey.starts),
                        arguments.seed.value_or(survey.seed), arguments.index.value_or(0)};
    PointEvaluator evaluator(model, numerics);
    check_output(arguments);

    PointReport report{&model, numerics, starts, {}, {}};
    report.slips = slips_of_wording(model);
    for (const std::string& warning : warnings_of_wording(model)) print_warning(warning);
    classify(arguments, evaluator, parameters, report);
    if (has_equilibria(model) && !report.is_stopped)
        report.equilibria = EquilibriumFinder(model).find(parameters);
    fmt::print("{}", arguments.json ? point_json(report) : point_text(report));
    const ExitCode code = report.is_stopped ? exit_stopped : exit_done;
    if (arguments.file.empty()) return code;

    const TrajectoryOptions orbits{
        arguments.trajectories.value_or(8), arguments.samples.value_or(1000),
        arguments.duration.value_or(natural_duration(report.record.portrait))};
    const std::string text = point_file(report, evaluator.classifier(), orbits);
    if (!(std::ofstream(arguments.file) << text << std::flush)) {
        throw std::runtime_error(
            fmt::format("cannot write {}: {}", arguments.file, std::strerror(errno)));
    }
    return code;
}

}  // namespace

bool is_unreached(const Equilibrium& equilibrium, const PointReport& report) {
    const Model& model = *report.model;
    const auto size_of = [&](const Formula& end) {
        return std::abs(value_of(model, end, report.record.parameters));
    };
    const auto is_there = [&](const Attractor& attractor) {
        if (attractor.outcome != Outcome::equilibrium) return false;
        for (std::size_t i = 0; i < model.variables.size(); ++i) {
            const Variable& variable = model.variables[i];
            double size = std::abs(equilibrium.state[i]);
            if (variable.is_signed) size += std::max(size_of(variable.from), size_of(variable.to));
            const double error = std::max(same_state, 10 * attractor.error) * size;
            double value = attractor.max[i];
            if (variable.is_angle) {
                value = equilibrium.state[i] +
                        std::remainder(value - equilibrium.state[i], 2 * std::numbers::pi);
            }
            if (plus_minus(value, error).apart_from(equilibrium.enclosure[i])) return false;
        }
        return true;
    };
    return equilibrium.spectrum.stable == Truth::yes &&
           std::ranges::none_of(report.record.portrait.attractors, is_there);
}

Command point_command() {
    const auto a = std::make_shared<PointArguments>();
    return {
        .name = "point",
        .summary = "Classify one parameter point: its attractors, equilibria and verdicts",
        .examples =
            "omegamap point mine.toml K=3 d=1/10\n"
            "omegamap point plane.h5 --index 2080 --write point.json",
        .options =
            {required(text_option("MODEL", "", a->model,
                                  "A built-in model, a model file, or an atlas with --index")),
             list_option("SETTINGS", "NAME=VALUE", a->assignments, "Parameters, such as A=4 D=1/3"),
             whole_option("--starts", a->starts, "Starts to follow (default 1024)", 1, max_starts),
             whole_option("--seed", a->seed, "Seed of the starts (default 1)"),
             whole_option("--index", a->index,
                          "Draw the starts of this point of an atlas (default 0)"),
             number_option("--tolerance", a->tolerance, "Error allowed in one step (default 1e-8)",
                           min_tolerance, max_tolerance),
             whole_option("--max-steps", a->max_steps,
                          fmt::format("Budget of one start (default {})", Numerics().max_steps), 1,
                          max_step_budget),
             flag_option("--no-shortcuts", a->no_shortcuts, "Follow every start to its end"),
             max_time_option(a->max_time, "Stop after this long, and print what is known"),
             progress_option(a->progress),
             flag_option("--json", a->json, "Print the result as JSON"),
             text_option("--write", "FILE", a->file,
                         "Save the result as JSON, with starts, traces and trajectories for plots"),
             whole_option("--trajectories", a->trajectories, "Trajectories to write (default 8)", 0,
                          most_trajectories),
             number_option("--duration", a->duration,
                           "Their length in time (default: from the attractors)", 1e-300, 1e300),
             whole_option("--samples", a->samples, "Equal steps along each (default 1000)", 1,
                          most_samples)},
        .run = [a] { return run_point(*a); }};
}

}  // namespace omegamap
