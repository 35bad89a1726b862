#include "survey/stress_job.hpp"

#include <fmt/format.h>

#include "omegamap/error.hpp"

namespace omegamap {

StressJob::StressJob(const World& world, const Model& model, const StressPlan& plan,
                     StressOptions options)
    : world_(&world),
      options_(std::move(options)),
      slices_(world),
      search_(model, plan, workers()) {
    std::string state;
    world.together([&] {
        if (world.is_root() && !options_.checkpoint.empty())
            state = open_checkpoint(stress_facts(model, plan));
    });
    has_checkpoint_ = world.any(checkpoint_.has_value());
    state = world.broadcast(state);
    if (!world.is_root() && !state.empty()) search_.restore(state);
}

Workers StressJob::workers() {
    const auto map = [this](std::uint64_t count, const Workers::Work& work) {
        MapResults done = has_checkpoint_ ? slices_.next(count, work, options_.stop)
                                          : parallel_map(*world_, count, work, options_.stop);
        return Workers::Results{std::move(done.results), done.stopped};
    };
    return {world_->threads(), map};
}

/// Returns the state that the search now has, if it is resumed.
std::string StressJob::open_checkpoint(Facts facts) {
    const std::filesystem::path& file = options_.checkpoint;
    try {
        if (file.extension() == ".toml")
            throw InputError(file.string() + " is an input file; give the checkpoint another name");
        const Checkpoint& checkpoint = checkpoint_.emplace(
            file, std::move(facts), LockOptions{.stop = options_.stop, .warn = options_.warn});
        if (!checkpoint.exists() || options_.existing == StressOptions::Existing::replace) {
            // At once, so that a full disk is found before there is work to lose.
            checkpoint.save(search_.state());
            return {};
        }
        if (options_.existing != StressOptions::Existing::resume) {
            throw InputError(file.string() +
                             " exists: continue it with --resume, or replace it with --force");
        }
        std::string state = checkpoint.load();
        if (!search_.restore(state)) checkpoint.refuse("is of another build of omegamap");
        return state;
    } catch (const std::runtime_error& error) {
        if (options_.existing != StressOptions::Existing::avoid) throw;
        checkpoint_.reset();
        warn(fmt::format("this search keeps no checkpoint. {}", error.what()));
        return {};
    }
}

void StressJob::run() {
    for (bool goes_on = !search_.is_complete(); goes_on;) {
        if (world_->is_root() && options_.progress) {
            const auto [done, total] = search_.progress();
            options_.progress(done, total);
        }
        goes_on = search_.advance();
        if (has_checkpoint_) world_->together([&] { save(); });
    }
}

void StressJob::save() {
    if (!checkpoint_) return;
    const Watchdog::Task task(world_->watchdog(), "a write to " + checkpoint_->file().string());
    try {
        checkpoint_->save(search_.state());
        save_failure_.clear();
    } catch (const std::runtime_error& error) {
        if (save_failure_.empty()) warn(fmt::format("{}; the search goes on", error.what()));
        save_failure_ = error.what();
    }
}

void StressJob::finish() {
    world_->together([&] {
        if (!search_.is_complete()) {
            if (!save_failure_.empty()) throw std::runtime_error(save_failure_);
        } else if (checkpoint_ && options_.existing == StressOptions::Existing::avoid) {
            checkpoint_->remove();
        }
    });
}

void StressJob::warn(const std::string& message) const {
    if (options_.warn) options_.warn(message);
}

}  // namespace omegamap
