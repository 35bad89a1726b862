// omegamap stress
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <fstream>

#include "claims/slips.hpp"
#include "cli/command.hpp"
#include "cli/reports/stress_report.hpp"
#include "cli/terminal/progress.hpp"
#include "model/limits.hpp"
#include "model/read.hpp"
#include "model/text/suggest.hpp"
#include "omegamap/error.hpp"
#include "survey/process/stop.hpp"
#include "survey/stress_job.hpp"

namespace omegamap {
namespace {

/// In the folder of the witnesses, unless another file is named.
constexpr std::string_view default_checkpoint = "stress.checkpoint";

struct StressArguments {
    std::string model, folder, checkpoint;
    std::vector<std::string> claims;
    std::optional<std::uint64_t> budget, seed;
    double max_time = unlimited;
    Progress::Style progress = Progress::Style::automatic;
    bool sharpen = false, resume = false, force = false, json = false;
};

/// In the model's order; all of them if none is named.
std::vector<std::size_t> chosen_claims(const Model& model, const std::vector<std::string>& wanted) {
    if (model.claims.empty()) {
        throw InputError(model.name + " has no claims to test: add a [[claims]] table");
    }
    std::vector<std::string> ids;
    std::vector<std::size_t> chosen;
    for (const Claim& claim : model.claims) {
        if (wanted.empty() || std::ranges::count(wanted, claim.id) > 0)
            chosen.push_back(ids.size());
        ids.push_back(claim.id);
    }
    for (const std::string& id : wanted) {
        if (std::ranges::count(ids, id) > 0) continue;
        throw InputError(
            fmt::format("{} has no claim '{}'{}", model.name, id, suggest_or_list(id, ids)));
    }
    return chosen;
}

/// Before the search, so that no result is found with nowhere to go.
void prepare_witness_folder(const std::filesystem::path& folder) {
    std::error_code error;
    std::filesystem::create_directories(folder, error);
    if (!error && access(folder.c_str(), W_OK | X_OK) == 0) return;
    throw InputError(fmt::format("cannot write in {}: {}", folder.string(),
                                 error ? error.message() : std::strerror(errno)));
}

/// A witness replaces only an earlier one for the same claim of the same model.
bool may_replace(const std::filesystem::path& file, const std::string& text) {
    if (!std::filesystem::exists(file)) return true;
    if (!std::filesystem::is_regular_file(file)) return false;
    try {
        const WitnessFile earlier = load_witness(file);
        const WitnessFile fresh = parse_witness(text);
        return earlier.model.text == fresh.model.text &&
               earlier.witness.evidence <= fresh.witness.evidence;
    } catch (const InputError&) {
        return false;
    }
}

std::string save_witness(const std::filesystem::path& folder, const std::string& id,
                         const std::string& text) {
    std::filesystem::path file = folder / (id + ".toml");
    for (int copy = 2; !may_replace(file, text); ++copy)
        file = folder / fmt::format("{}~{}.toml", id, copy);
    const std::filesystem::path temporary = fmt::format("{}.{}", file.string(), getpid());
    if (!(std::ofstream(temporary) << text << std::flush)) {
        const std::string cause = std::strerror(errno);
        std::filesystem::remove(temporary);
        throw std::runtime_error(fmt::format("cannot write {}: {}", file.string(), cause));
    }
    std::filesystem::rename(temporary, file);
    return file.string();
}

/// The report is printed even if a witness cannot be written.
void publish_stress(const StressArguments& arguments, StressReport& report) {
    std::exception_ptr failure;
    Model of_one_claim = *report.model;
    const auto save = [&](const Claim& claim, const SearchReport& search) {
        if (!search.statistics.witness || arguments.folder.empty()) return;
        of_one_claim.claims = {claim};
        try {
            report.files[&search] =
                save_witness(arguments.folder, claim.id,
                             write_witness(of_one_claim, 0, *search.statistics.witness));
        } catch (const std::runtime_error&) {
            failure = std::current_exception();
        }
    };
    for (const ClaimReport& entry : report.claims) {
        save(report.model->claims[entry.claim], entry);
        if (!entry.sharpness) continue;
        for (const PartReport& part : entry.sharpness->parts) save(part.without, part);
    }
    fmt::print("{}", arguments.json ? stress_json(report) : stress_text(report));
    if (std::fflush(stdout) != 0) throw std::runtime_error("cannot write to standard output");
    if (failure) std::rethrow_exception(failure);
}

StressOptions stress_options(const StressArguments& arguments) {
    using Existing = StressOptions::Existing;
    if (arguments.resume && arguments.force) throw InputError("give --resume or --force, not both");
    const bool is_named = !arguments.checkpoint.empty();
    StressOptions options{.checkpoint = arguments.checkpoint,
                          .existing = arguments.resume  ? Existing::resume
                                      : arguments.force ? Existing::replace
                                      : is_named        ? Existing::refuse
                                                        : Existing::avoid,
                          .stop = stop_after(arguments.max_time),
                          .warn = print_warning};
    if (!is_named && !arguments.folder.empty())
        options.checkpoint = std::filesystem::path(arguments.folder) / default_checkpoint;
    if (options.checkpoint.empty() && options.existing != Existing::avoid) {
        throw InputError(fmt::format("{} needs -o DIR, or --checkpoint FILE",
                                     arguments.resume ? "--resume" : "--force"));
    }
    return options;
}

int run_stress(const World& world, const StressArguments& arguments) {
    StressOptions options = stress_options(arguments);
    Model model;
    StressPlan plan{{}, arguments.budget, arguments.seed.value_or(1), arguments.sharpen};
    world.together([&] {
        model = load_model(arguments.model);
        plan.claims = chosen_claims(model, arguments.claims);
        if (world.is_root() && !arguments.folder.empty()) prepare_witness_folder(arguments.folder);
        if (world.is_root()) std::ranges::for_each(warnings_of_wording(model), print_warning);
    });
    std::optional<Progress> progress(std::in_place, arguments.progress, "searches");
    options.progress = [&](std::uint64_t done, std::uint64_t total) {
        progress->show(done, total);
    };
    StressJob job(world, model, plan, options);
    job.run();
    progress.reset();

    StressReport report{&model, plan.seed, job.search().reports()};
    if (!job.search().is_complete()) {
        report.stop = {job.search().computed(), job.is_saved() ? options.checkpoint.string() : ""};
    }
    world.together([&] {
        if (world.is_root()) publish_stress(arguments, report);
    });
    job.finish();
    return report.stop ? exit_stopped : exit_done;
}

}  // namespace

Command stress_command() {
    const auto a = std::make_shared<StressArguments>();
    return {.name = "stress",
            .summary = "Search a model's parameter ranges for counterexamples to its claims",
            .examples =
                "omegamap stress mine.toml -o witnesses\n"
                "omegamap stress mine.toml --sharpen -o witnesses --resume --max-time 10m\n"
                "mpirun -n 16 omegamap stress mine.toml --claim my-conjecture --budget 1e6",
            .options =
                {required(text_option("MODEL", "", a->model, "A built-in model, or a model file")),
                 list_option("--claim", "ID", a->claims, "Test this claim only; may be repeated"),
                 whole_option(
                     "--budget", a->budget,
                     "Points for each claim (default 200000, or 2400 if it needs trajectories)", 1,
                     max_points),
                 whole_option("--seed", a->seed, "Seed of the search (default 1)"),
                 flag_option("--sharpen", a->sharpen,
                             "Find which parts of each surviving hypothesis are needed"),
                 text_option("-o,--output", "DIR", a->folder, "Write each witness to DIR/ID.toml"),
                 text_option("--checkpoint", "FILE", a->checkpoint,
                             "Keep finished work there (default DIR/stress.checkpoint)"),
                 flag_option("--resume", a->resume, "Continue from the checkpoint if it exists"),
                 flag_option("--force", a->force, "Replace the checkpoint if it exists"),
                 max_time_option(a->max_time,
                                 "Stop after this time, report what was found and exit 75"),
                 progress_option(a->progress),
                 flag_option("--json", a->json, "Print the report as JSON")},
            .run_on_ranks = [a](const World& world) { return run_stress(world, *a); }};
}

}  // namespace omegamap
