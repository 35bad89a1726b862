#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <random>

#include "model/limits.hpp"
#include "model/point_check.hpp"
#include "model/read.hpp"
#include "model/reader/fields.hpp"
#include "model/reader/model_entries.hpp"
#include "model/symbols.hpp"
#include "model/text/keys.hpp"
#include "model/text/suggest.hpp"

namespace omegamap {
namespace {

/// The points at which a survey is checked before it runs, unless it has fewer...
constexpr std::uint64_t most_checked_points = 4096;
/// ...or they would take more operations than this, which is about a tenth of a second.
constexpr std::uint64_t checking_budget = 20'000'000;

/// The atlas's own datasets and dimensions, besides those that begin with "attractor_".
constexpr std::array atlas_names{"regime",      "count",   "undecided",  "attractors", "steps",
                                 "coarse_grid", "verdict", "hypothesis", "checksum",   "sample",
                                 "outcome",     "reason",  "claim",      "attractor",  "variable"};

void read_listed_axis(Axis& axis, const Entry& list, const Parameter& parameter) {
    if (list_of(list).empty()) list.place.fail("'values' is empty");
    for (const Entry& item : list.items) axis.values.push_back(value_for(item, parameter));
    axis.from = *std::min_element(axis.values.begin(), axis.values.end());
    axis.to = *std::max_element(axis.values.begin(), axis.values.end());
}

void spread_axis(Axis& axis, const Entry& points) {
    const std::uint64_t count = whole_of(points, 1, max_axis_points, "points of one axis");
    if (count == 1 && axis.from != axis.to) {
        points.place.fail("one point cannot include both ends; use [fixed], or values = [...]");
    }
    for (std::uint64_t i = 0; i < count; ++i) {
        axis.values.push_back(
            axis_value(axis, i == 0 ? 0 : static_cast<long double>(i) / (count - 1)));
    }
}

void check_distinct(const Entry& entry, std::vector<double> values) {
    std::sort(values.begin(), values.end());
    const auto twice = std::adjacent_find(values.begin(), values.end());
    if (twice == values.end()) return;
    entry.place.fail(fmt::format("the axis {} has the value {} twice", entry.key, *twice));
}

/// An axis becomes a dataset of the atlas, under its parameter's name.
void check_axis_name(const Entry& entry) {
    const bool taken =
        std::find(atlas_names.begin(), atlas_names.end(), entry.key) != atlas_names.end();
    if (!taken && !entry.key.starts_with("attractor_")) return;
    entry.key_place.fail(
        fmt::format("the atlas keeps the name '{}' for its own data; to sweep this parameter, "
                    "rename it in the model",
                    entry.key));
}

Axis read_axis(const Entry& entry, const Model& model, bool sampled) {
    Axis axis;
    axis.parameter = parameter_of(entry, model);
    check_axis_name(entry);
    const Parameter& parameter = model.parameters[axis.parameter];
    if (entry.kind != Entry::Kind::table) {
        entry.place.fail("an axis is { from = ..., to = ..., points = ... } or { values = [...] }");
    }
    const Fields fields(entry, "the axis " + entry.key,
                        {"from", "to", "points", "scale", "values"});
    for (const char* key : {"points", "values"}) {
        if (const Entry* found = fields.find(key); found && sampled) {
            found->key_place.fail(fmt::format("with 'samples', an axis has no '{}'", key));
        }
    }
    if (const Entry* scale = fields.find("scale")) axis.scale = scale_of(*scale);
    const Entry* const values = fields.find("values");
    if (values) {
        for (const char* key : {"from", "to", "points"}) {
            if (const Entry* found = fields.find(key)) {
                found->key_place.fail(fmt::format("an axis with 'values' has no '{}'", key));
            }
        }
        read_listed_axis(axis, *values, parameter);
    } else {
        axis.from = value_for(fields.require("from"), parameter);
        axis.to = value_for(fields.require("to"), parameter);
    }
    if (axis.scale == Scale::log && std::min(axis.from, axis.to) <= 0) {
        entry.place.fail(fmt::format("a logarithmic axis must stay above zero, but {} reaches {}",
                                     entry.key, std::min(axis.from, axis.to)));
    }
    if (!std::isfinite(axis.to - axis.from)) {
        entry.place.fail("the axis is wider than double precision holds");
    }
    if (sampled && axis.from >= axis.to) entry.place.fail("'from' must be less than 'to'");
    if (!sampled && !values) spread_axis(axis, fields.require("points"));
    check_distinct(entry, axis.values);
    return axis;
}

/// Returns the number of points.
std::uint64_t read_axes(Survey& survey, const Entry& table, const Entry* fixed) {
    const bool sampled = survey.samples > 0;
    const std::vector<Entry>& entries = named_entries(&table);
    if (entries.empty()) table.key_place.fail("[axes] needs at least one parameter to sweep");
    check_count(entries.back(), entries.size(), sampled ? max_sampled_axes : max_grid_axes,
                sampled ? "sampled axes" : "axes of a grid");
    const std::vector<Entry>& settings = named_entries(fixed);
    std::uint64_t points = sampled ? survey.samples : 1;
    for (const Entry& entry : entries) {
        survey.axes.push_back(read_axis(entry, survey.model, sampled));
        for (const Entry& setting : settings) {
            if (setting.key != entry.key) continue;
            entry.key_place.fail(fmt::format("{} is both fixed, at {}, and swept", entry.key,
                                             setting.key_place.where()));
        }
        if (!sampled) points *= survey.axes.back().values.size();
        check_count(entry, points, max_points, "points");
    }
    return points;
}

Numerics read_numerics(const Entry& table) {
    const Fields fields(table, "[numerics]", {"tolerance", "shortcuts", "max_steps", "attractors"});
    Numerics numerics;
    if (const Entry* entry = fields.find("tolerance")) {
        numerics.tolerance = number_of(*entry);
        if (numerics.tolerance < min_tolerance || numerics.tolerance > max_tolerance) {
            entry->place.fail(fmt::format("the limits on the tolerance are {} and {}",
                                          min_tolerance, max_tolerance));
        }
    }
    if (const Entry* entry = fields.find("shortcuts")) numerics.shortcuts = truth_of(*entry);
    if (const Entry* entry = fields.find("max_steps")) {
        numerics.max_steps = whole_of(*entry, 1, max_step_budget, "max_steps");
    }
    if (const Entry* entry = fields.find("attractors")) {
        numerics.attractors = whole_of(*entry, 1, max_attractors, "attractors");
    }
    return numerics;
}

/// Checks every point of a small grid; of a larger survey, two corners and points at random.
void check_survey_points(const Survey& survey, std::uint64_t points, const Entry& axes) {
    PointCheck check(survey.model);
    const std::uint64_t affordable =
        std::clamp<std::uint64_t>(checking_budget / check.cost(), 4, most_checked_points);
    const bool all = survey.samples == 0 && points <= affordable;
    std::mt19937_64 random(1);
    std::vector<double> values = survey.parameters;
    for (std::uint64_t point = 0; point < std::min(points, affordable); ++point) {
        std::uint64_t rest = point;
        for (const Axis& axis : survey.axes) {
            const std::uint64_t draw = all ? rest : random();
            if (axis.values.empty()) {
                // Samples lie inside the box, so a flaw on its very edge does no harm.
                values[axis.parameter] = axis_value(axis, ((draw >> 12) + 0.5L) * 0x1p-52L);
                continue;
            }
            values[axis.parameter] = !all && point < 2 ? (point == 0 ? axis.from : axis.to)
                                                       : axis.values[draw % axis.values.size()];
            rest /= axis.values.size();
        }
        const auto flaw = check.flaw(values);
        if (!flaw) continue;
        std::string at;
        for (const Axis& axis : survey.axes) {
            at += fmt::format("{} = {}, ", survey.model.parameters[axis.parameter].name,
                              values[axis.parameter]);
        }
        axes.key_place.fail(fmt::format("at {}{} ({})", at, flaw->cause, flaw->formula->where));
    }
}

void refuse_model_as_survey(const Entry& document) {
    for (const Entry& item : document.items) {
        if (const std::string key = lower_case(item.key); key == "equations" || key == "extends") {
            item.key_place.fail("this is a model file; a survey file names it in model = \"...\"");
        }
    }
}

/// `locate` turns the entry `model` into a file.
template <class Locate>
Survey read_survey(const std::shared_ptr<const Source>& source, const Locate& locate) {
    const Entry document = parse_document(source);
    refuse_model_as_survey(document);
    const Fields fields(document, "a survey file", survey_keys);
    Survey survey;
    survey.text = source->text;
    survey.model = read_model(locate(fields.require("model")));
    if (const Entry* entry = fields.find("starts")) {
        survey.starts = whole_of(*entry, 1, max_starts, "starts");
    }
    if (const Entry* entry = fields.find("seed")) {
        survey.seed = whole_of(*entry, 0, std::numeric_limits<std::uint64_t>::max(), "the seed");
    }
    if (const Entry* entry = fields.find("samples")) {
        survey.samples = whole_of(*entry, 1, max_points, "points");
    }
    if (const Entry* entry = fields.find("numerics")) survey.numerics = read_numerics(*entry);
    survey.parameters = default_parameters(survey.model);
    for (const Entry& entry : named_entries(fields.find("fixed"))) {
        const std::size_t index = parameter_of(entry, survey.model);
        survey.parameters[index] = value_for(entry, survey.model.parameters[index]);
    }
    const Entry& axes = fields.require("axes");
    check_survey_points(survey, read_axes(survey, axes, fields.find("fixed")), axes);
    return survey;
}

}  // namespace

double axis_value(const Axis& axis, long double share) {
    if (share == 0 || share == 1) return share == 0 ? axis.from : axis.to;
    const long double from = axis.from, to = axis.to;
    return static_cast<double>(axis.scale == Scale::log ? from * std::pow(to / from, share)
                                                        : from + (to - from) * share);
}

Survey load_survey(const std::filesystem::path& file) {
    return read_survey(decode(read_bytes(file), file.string()), [&](const Entry& model) {
        return find_model(text_of(model), file.parent_path(), &model.place);
    });
}

Survey parse_survey(std::string_view survey_text, std::string_view model_text) {
    return read_survey(decode(survey_text, "survey"), [&](const Entry& model) {
        return ModelFile{model_name(text_of(model)), decode(model_text, "model"), {}};
    });
}

}  // namespace omegamap
