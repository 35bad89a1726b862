#include "survey/run.hpp"

#include <fmt/format.h>

#include "atlas/create.hpp"
#include "atlas/reader.hpp"
#include "atlas/storage/lock.hpp"
#include "atlas/version_warning.hpp"
#include "atlas/writer.hpp"
#include "claims/slips.hpp"
#include "model/read.hpp"
#include "omegamap/error.hpp"
#include "survey/parallel/dispatch.hpp"
#include "survey/points/row_evaluator.hpp"
#include "survey/resume/difference.hpp"
#include "survey/resume/remaining_work.hpp"

namespace omegamap {
namespace {

namespace fs = std::filesystem;
using Existing = RunOptions::Existing;

void warn(const World& world, const RunOptions& options, const std::string& message) {
    if (world.is_root() && options.warn) options.warn(message);
}

/// On the root, with the lock held: leaves at `atlas` a file that this survey may write to.
void prepare_atlas(const fs::path& survey_file, const fs::path& atlas, Existing existing) {
    const bool is_empty = is_empty_file(atlas), exists = fs::exists(atlas) && !is_empty;
    if (survey_file.empty()) {
        if (existing != Existing::resume) throw InputError("give a survey file, or --resume");
        if (is_empty) throw InputError(atlas.string() + " is empty: give a survey file");
        return;
    }
    const Survey survey = looks_like_atlas(survey_file) ? AtlasReader(survey_file).survey()
                                                        : load_survey(survey_file);
    // A model that cannot be compiled is refused before any file is touched.
    const PointEvaluator check(survey.model, survey.numerics);
    if (exists && existing == Existing::resume) {
        if (const auto difference = survey_difference(AtlasReader(atlas).survey(), survey)) {
            throw InputError(
                fmt::format("{} is the atlas of another survey: {}", atlas.string(), *difference));
        }
        return;
    }
    if ((exists || is_empty) &&
        (fs::equivalent(atlas, survey_file) || atlas.extension() == ".toml")) {
        throw InputError(atlas.string() + " is an input file; give the atlas another name");
    }
    if (exists && existing == Existing::refuse) {
        throw InputError(atlas.string() +
                         " exists: continue it with --resume, or replace it with --force");
    }
    create_atlas(atlas, survey);
}

/// Collective. Does the job, writing its results to the atlas, and returns how many there were.
std::uint64_t fill_atlas(const World& world, const fs::path& atlas, const Layout& layout, Job job) {
    // Opening and closing are collective, and wait for the file system. So this outlives the
    // writer.
    std::optional<Watchdog::Task> waiting;
    waiting.emplace(world.watchdog(), "the opening of " + atlas.string());
    AtlasWriter writer(atlas, layout, world.communicator());
    waiting.reset();
    world.watchdog().heard_from_all();
    const std::string writing = fmt::format("a write to {}", atlas.string());
    job.keep = [&](const ResultBlock& block, const std::function<void()>& poll) {
        const Watchdog::Task task(world.watchdog(), writing,
                                  "on NFS a program that has the atlas open can block it, unless "
                                  "it runs with HDF5_USE_FILE_LOCKING=FALSE");
        writer.write(block.first, block.results, poll);
    };
    const std::uint64_t computed = dispatch(world, job);
    waiting.emplace(world.watchdog(), "the closing of " + atlas.string());
    return computed;
}

}  // namespace

Survey load_survey(const World& world, const fs::path& file) {
    Survey survey;
    world.together([&] {
        if (world.is_root()) survey = load_survey(file);
    });
    const std::string text = world.broadcast(survey.text),
                      model = world.broadcast(survey.model.text);
    return world.is_root() ? survey : parse_survey(text, model);
}

RunProgress run_survey(const World& world, const fs::path& survey_file, const fs::path& atlas,
                       const RunOptions& options) {
    std::optional<AtlasLock> lock;
    world.together([&] {
        if (!world.is_root()) return;
        lock.emplace(atlas, LockOptions{.stop = options.stop, .warn = options.warn});
        prepare_atlas(survey_file, atlas, options.existing);
        lock->hold_file();
    });

    // From here on a new atlas and an old one are alike, and the file alone says what to do.
    std::optional<AtlasReader> reader;
    world.together([&] {
        if (!world.is_root() && !fs::exists(atlas)) {
            throw InputError(atlas.string() + " is not on a file system that all nodes share");
        }
        reader.emplace(atlas);
    });
    const Survey survey = reader->survey();
    if (const auto warning = version_warning(*reader)) warn(world, options, *warning);
    for (const std::string& slip : warnings_of_wording(survey.model)) warn(world, options, slip);
    const RemainingWork found = find_remaining_work(world, *reader, options.stop);
    reader.reset();
    if (found.damaged > 0) {
        warn(world, options,
             fmt::format("computing again {} damaged point(s) of {}", found.damaged,
                         atlas.string()));
    }

    RowEvaluator evaluator(survey, world.threads());
    const auto progress = [&](std::uint64_t computed) {
        return RunProgress{evaluator.layout().points, found.done + computed, computed};
    };
    if (found.gaps.empty()) return progress(0);
    const auto report = [&](std::uint64_t computed) {
        if (lock) lock->check_last_renewal();
        if (options.progress) options.progress(progress(computed));
    };
    const std::uint64_t computed =
        fill_atlas(world, atlas, evaluator.layout(),
                   {.work = found.gaps,
                    .compute = std::bind_front(&RowEvaluator::row, &evaluator),
                    .keep = {},
                    .stop = options.stop,
                    .progress = report,
                    .tile = options.tile,
                    .largest_tile = evaluator.layout().block_rows()});
    world.together([&] {
        if (lock) lock->check();
    });
    return progress(computed);
}

}  // namespace omegamap
