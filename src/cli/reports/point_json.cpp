#include <algorithm>
#include <variant>

#include "cli/reports/json.hpp"
#include "cli/reports/point_report.hpp"
#include "model/write.hpp"
#include "outcome/description.hpp"

namespace omegamap {
namespace {

/// `named` are variables or parameters.
template <class Named>
Json by_name(const std::vector<Named>& named, const std::vector<double>& values) {
    Json object = Json::object();
    for (std::size_t i = 0; i < named.size(); ++i) {
        object[named[i].name] = i < values.size() ? values[i] : Attractor::none;
    }
    return object;
}

Json attractor_json(const Model& model, const Attractor& attractor, std::size_t starts) {
    return {{"outcome", name(attractor.outcome)},
            {"motion", attractor.motion == Motion::none ? Json() : Json(name(attractor.motion))},
            {"survivors", survivor_names(model, attractor)},
            {"count", attractor.count},
            {"share", static_cast<double>(attractor.count) / static_cast<double>(starts)},
            {"share_interval", share_interval(attractor.count, starts)},
            {"period", attractor.period},
            {"exponent", attractor.exponent},
            {"min", by_name(model.variables, attractor.min)},
            {"log10_min", by_name(model.variables, attractor.log10_min)},
            {"max", by_name(model.variables, attractor.max)},
            {"mean", by_name(model.variables, attractor.mean)},
            {"start", by_name(model.variables, attractor.start)},
            {"first_start", attractor.first_start},
            {"branch", attractor.is_branch}};
}

Json equilibria_json(const PointReport& report, const Equilibria& equilibria) {
    const Model& model = *report.model;
    Json list = Json::array();
    for (const Equilibrium& equilibrium : equilibria.list) {
        Json eigenvalues = Json::array();
        for (const std::complex<double> z : equilibrium.spectrum.eigenvalues) {
            eigenvalues.push_back({z.real(), z.imag()});
        }
        const Truth stable = equilibrium.spectrum.stable;
        list.push_back({{"state", by_name(model.variables, equilibrium.state)},
                        {"stable", stable == Truth::unknown ? Json() : Json(stable == Truth::yes)},
                        {"unreached", is_unreached(equilibrium, report)},
                        {"eigenvalues", eigenvalues}});
    }
    return list;
}

Json result_json(const PointReport& report) {
    const Model& model = *report.model;
    const Portrait& portrait = report.record.portrait;
    Json result{{"model", model.name},
                {"regime", name(portrait.regime())},
                {"parameters", by_name(model.parameters, report.record.parameters)},
                {"starts", report.starts.count},
                {"seed", report.starts.seed},
                {"index", report.starts.point},
                {"numerics",
                 {{"tolerance", report.numerics.tolerance},
                  {"shortcuts", report.numerics.shortcuts},
                  {"max_steps", report.numerics.max_steps}}},
                {"coarse_grid", portrait.coarse_grid},
                {"steps", portrait.steps}};
    for (std::size_t i = 0; i < outcome_count; ++i) {
        result["counts"][std::string(name(static_cast<Outcome>(i + 1)))] = portrait.counts[i];
    }
    for (std::size_t i = 0; i < reason_count; ++i) {
        result["undecided"][std::string(name(static_cast<Reason>(i)))] = portrait.reasons[i];
    }
    result["causes"] = Json::array();
    for (std::size_t i = 0; i < cause_count; ++i) {
        const auto cause = static_cast<Cause>(i);
        if (portrait.causes[i] == 0) continue;
        result["causes"].push_back({{"cause", name(cause)},
                                    {"reason", name(reason_of(cause))},
                                    {"starts", portrait.causes[i]},
                                    {"advice", advice(cause)}});
    }
    result["stopped"] = report.is_stopped;
    result["totals"] = Json::array();
    for (const Total& total : portrait.totals) {
        result["totals"].push_back({{"weights", by_name(model.variables, total.weights)},
                                    {"min", total.least},
                                    {"max", total.most}});
    }
    result["attractors"] = Json::array();
    for (const Attractor& attractor : portrait.attractors) {
        result["attractors"].push_back(attractor_json(model, attractor, report.starts.count));
    }
    result["equilibria"] = report.equilibria ? equilibria_json(report, *report.equilibria) : Json();
    result["equilibria_complete"] = report.equilibria && report.equilibria->complete;
    for (const char* key : {"claims", "why_unknown", "slips"}) result[key] = Json::object();
    for (std::size_t i = 0; i < model.claims.size(); ++i) {
        const std::string& id = model.claims[i].id;
        result["claims"][id] = name(report.record.verdicts[i]);
        if (const std::optional<Doubt>& doubt = report.doubts[i])
            result["why_unknown"][id] = {{"cause", doubt->cause}, {"reason", doubt->text}};
        if (!report.slips[i].empty()) result["slips"][id] = report.slips[i];
    }
    return result;
}

/// For each variable a number, or the flat list of its values.
Json state_json(const Model& model, const Trace& trace, std::size_t sample) {
    const bool is_scalar = Description(model).shape().empty();
    const std::size_t count = trace.states.size() / trace.times.size() / model.variables.size();
    Json state = Json::array();
    for (std::size_t i = 0; i < model.variables.size(); ++i) {
        const double* const values = &trace.states[(sample * model.variables.size() + i) * count];
        state.push_back(is_scalar ? Json(*values) : Json(std::vector(values, values + count)));
    }
    return state;
}

Json trace_json(const Model& model, const Trace& trace) {
    Json states = Json::array();
    for (std::size_t k = 0; k < trace.times.size(); ++k)
        states.push_back(state_json(model, trace, k));
    return {{"times", trace.times}, {"states", states}};
}

/// One start for each attractor and one undecided start, and then the first of the others.
std::vector<std::size_t> starts_to_trace(const Portrait& portrait, std::size_t count) {
    std::vector<std::size_t> starts;
    const auto add = [&](std::size_t start) {
        const bool fits = starts.size() < count && start < portrait.fates.size();
        if (fits && std::ranges::count(starts, start) == 0) starts.push_back(start);
    };
    for (const Attractor& attractor : portrait.attractors) add(attractor.first_start);
    add(std::ranges::find(portrait.fates, -1) - portrait.fates.begin());
    for (std::size_t start = 0; start < count; ++start) add(start);
    return starts;
}

/// Null if the group has no fields.
Json group_json(const FieldGroup& group) {
    Json object;
    for (const auto& [key, numbers] : group.fields) {
        object[key] = std::visit([](const auto& list) { return Json(list); }, numbers);
    }
    return object;
}

}  // namespace

std::string point_json(const PointReport& report) { return json_text(result_json(report)); }

std::string point_file(const PointReport& report, Classifier& classifier,
                       const TrajectoryOptions& orbits) {
    const Model& model = *report.model;
    const Portrait& portrait = report.record.portrait;
    const auto follow = [&](std::size_t start, double duration, std::size_t samples) {
        return classifier.trajectory(report.record.parameters,
                                     {1, report.starts.seed, report.starts.point, start}, duration,
                                     samples);
    };
    Json file{{"format", "omegamap point"}, {"format_version", 1}, {"title", model.title}};
    file.update(result_json(report));
    file["signed"] = Json::array();
    file["angles"] = Json::array();
    for (const Variable& variable : model.variables) {
        file["variables"].push_back(variable.name);
        file["start_scales"].push_back(name(variable.scale));
        if (variable.is_signed) file["signed"].push_back(variable.name);
        if (variable.is_angle) file["angles"].push_back(variable.name);
    }
    for (const FieldGroup& group : Description(model).point_fields(report.record.parameters)) {
        file[group.name] = group_json(group);
    }
    for (std::size_t i = 0; i < portrait.attractors.size(); ++i) {
        file["attractors"][i]["trace"] = trace_json(model, portrait.attractors[i].trace);
    }
    file["fates"] = portrait.fates;
    for (std::size_t start = 0; start < report.starts.count; ++start) {
        const Trace trace = follow(start, 0, 1);
        file["start_states"].push_back(trace.times.empty() ? Json() : state_json(model, trace, 0));
    }
    file["trajectories"] = Json::array();
    for (const std::size_t start : starts_to_trace(portrait, orbits.trajectories)) {
        Json entry{{"start", start}, {"fate", portrait.fates[start]}};
        entry.update(trace_json(model, follow(start, orbits.duration, orbits.samples)));
        file["trajectories"].push_back(entry);
    }
    return json_text(file, -1);
}

}  // namespace omegamap
