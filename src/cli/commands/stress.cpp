// omegamap stress
#include "claims/search/stress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <fstream>

#include "cli/command.hpp"
#include "cli/reports/stress_report.hpp"
#include "cli/terminal/progress.hpp"
#include "model/limits.hpp"
#include "model/read.hpp"
#include "model/text/suggest.hpp"
#include "omegamap/error.hpp"
#include "survey/parallel/parallel_map.hpp"
#include "survey/process/stop.hpp"

namespace omegamap {
namespace {

struct StressArguments {
    std::string model, folder;
    std::vector<std::string> claims;
    std::optional<std::uint64_t> budget, seed;
    double max_time = unlimited;
    Progress::Style progress = Progress::Style::automatic;
    bool json = false;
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
    report.files.resize(report.claims.size());
    std::exception_ptr failure;
    for (std::size_t k = 0; k < report.claims.size() && !arguments.folder.empty(); ++k) {
        const ClaimReport& entry = report.claims[k];
        if (!entry.statistics.witness) continue;
        try {
            report.files[k] =
                save_witness(arguments.folder, report.model->claims[entry.claim].id,
                             write_witness(*report.model, entry.claim, *entry.statistics.witness));
        } catch (const std::runtime_error&) {
            failure = std::current_exception();
        }
    }
    fmt::print("{}", arguments.json ? stress_json(report) : stress_text(report));
    if (failure) std::rethrow_exception(failure);
}

std::vector<ClaimReport> stress_on_ranks(const World& world, const StressArguments& arguments,
                                         const Model& model, const StressPlan& plan) {
    const Interrupt stop = stop_after(arguments.max_time);
    Progress progress(world.is_root() ? arguments.progress : Progress::Style::none, "searches");
    const auto map = [&](std::uint64_t count, const Workers::Work& work) {
        MapResults done = parallel_map(world, count, work, stop);
        return Workers::Results{std::move(done.results), done.stopped};
    };
    const auto show = [&](std::uint64_t done, std::uint64_t total) { progress.show(done, total); };
    return stress(model, plan, {world.threads(), map, show});
}

int run_stress(const World& world, const StressArguments& arguments) {
    Model model;
    StressPlan plan{{}, arguments.budget, arguments.seed.value_or(1)};
    world.together([&] {
        model = load_model(arguments.model);
        plan.claims = chosen_claims(model, arguments.claims);
        if (world.is_root() && !arguments.folder.empty()) prepare_witness_folder(arguments.folder);
    });
    StressReport report{&model, plan.seed, stress_on_ranks(world, arguments, model, plan), {}};
    world.together([&] {
        if (world.is_root()) publish_stress(arguments, report);
    });
    return std::ranges::all_of(report.claims, &ClaimReport::finished) ? exit_done : exit_stopped;
}

}  // namespace

Command stress_command() {
    const auto a = std::make_shared<StressArguments>();
    return {.name = "stress",
            .summary = "Search a model's parameter ranges for counterexamples to its claims",
            .examples =
                "omegamap stress mine.toml -o witnesses\n"
                "mpirun -n 16 omegamap stress mine.toml --claim my-conjecture --budget 1e6",
            .options =
                {required(text_option("MODEL", "", a->model, "A built-in model, or a model file")),
                 list_option("--claim", "ID", a->claims, "Test this claim only; may be repeated"),
                 whole_option(
                     "--budget", a->budget,
                     "Points for each claim (default 200000, or 2400 if it needs trajectories)", 1,
                     max_points),
                 whole_option("--seed", a->seed, "Seed of the search (default 1)"),
                 text_option("-o,--output", "DIR", a->folder, "Write each witness to DIR/ID.toml"),
                 max_time_option(a->max_time,
                                 "Stop after this time, report what was found and exit 75"),
                 progress_option(a->progress),
                 flag_option("--json", a->json, "Print the report as JSON")},
            .run_on_ranks = [a](const World& world) { return run_stress(world, *a); }};
}

}  // namespace omegamap
