// The public headers, in terms of the layers.
#include <fmt/format.h>

#include "model/limits.hpp"
#include "model/read.hpp"
#include "omegamap/omegamap.hpp"
#include "survey/points/point_evaluator.hpp"
#include "survey/run.hpp"

namespace omegamap {
namespace {

template <class Number>
Number within(Number value, Number least, Number most, const char* what) {
    if (value >= least && value <= most) return value;
    throw InputError(fmt::format("{} must be from {} to {}, not {}", what, least, most, value));
}

Basin basin_of(const Model& model, const Attractor& attractor) {
    const auto named = [&](const std::vector<double>& values) {
        NamedValues map;
        for (std::size_t i = 0; i < values.size(); ++i) map[model.variables[i].name] = values[i];
        return map;
    };
    return {.outcome = attractor.outcome,
            .motion = attractor.motion,
            .survivors = survivor_names(model, attractor),
            .count = attractor.count,
            .period = attractor.period,
            .exponent = attractor.exponent,
            .min = named(attractor.min),
            .log10_min = named(attractor.log10_min),
            .max = named(attractor.max),
            .mean = named(attractor.mean),
            .start = named(attractor.start)};
}

}  // namespace

struct LoadedModel::State {
    Model model;
};

LoadedModel::LoadedModel(const std::string& name)
    : state_(std::make_shared<State>(State{load_model(name)})) {}

std::vector<std::string> LoadedModel::variables() const {
    std::vector<std::string> names;
    for (const Variable& variable : state_->model.variables) names.push_back(variable.name);
    return names;
}

NamedValues LoadedModel::defaults() const {
    NamedValues values;
    for (const Parameter& each : state_->model.parameters) values[each.name] = each.value;
    return values;
}

PointResult LoadedModel::classify(const NamedValues& parameters,
                                  const PointOptions& options) const {
    const Model& model = state_->model;
    // As text, which reads back exactly, to get the checks and messages of the command line.
    std::vector<std::string> assignments;
    for (const auto& [key, value] : parameters)
        assignments.push_back(fmt::format("{}={}", key, value));
    Numerics numerics;
    numerics.tolerance = within(options.tolerance.value_or(numerics.tolerance), min_tolerance,
                                max_tolerance, "tolerance");
    numerics.max_steps = within<std::uint64_t>(options.max_steps.value_or(numerics.max_steps), 1,
                                               max_step_budget, "max_steps");
    numerics.shortcuts = options.shortcuts;
    const Starts starts{
        within<std::uint64_t>(options.starts.value_or(Starts().count), 1, max_starts, "starts"),
        options.seed.value_or(Starts().seed), options.index};

    const Record record = PointEvaluator(model, numerics)
                              .evaluate(assign_parameters(model, assignments), starts)
                              .value();
    PointResult result{record.portrait.regime(),
                       {},
                       record.portrait.count(Outcome::undecided),
                       {},
                       record.portrait.coarse_grid};
    for (const Attractor& attractor : record.portrait.attractors) {
        result.basins.push_back(basin_of(model, attractor));
    }
    for (std::size_t i = 0; i < model.claims.size(); ++i) {
        result.verdicts[model.claims[i].id] = name(record.verdicts[i]);
    }
    return result;
}

RunProgress run_survey(const std::filesystem::path& survey, const std::filesystem::path& atlas,
                       const RunOptions& options) {
    const World world;
    for (const std::string& warning : world.warnings()) {
        if (world.is_root() && options.warn) options.warn(warning);
    }
    return run_survey(world, survey, atlas, options);
}

}  // namespace omegamap
