// omegamap summary
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <memory>

#include "atlas/version_warning.hpp"
#include "cli/command.hpp"
#include "cli/reports/json.hpp"
#include "cli/reports/regime_map.hpp"
#include "cli/terminal/terminal.hpp"
#include "cli/terminal/units.hpp"
#include "model/write.hpp"

namespace omegamap {
namespace {

/// In cells. With the labels this fits 80 columns, and takes 32 lines.
constexpr std::size_t widest_map = 64, narrowest_map = 8, map_lines = 32;

template <class Code, class Counts>
Json counts_json(const Counts& counts) {
    Json object = Json::object();
    for (std::size_t i = 0; i < counts.size(); ++i) {
        object[std::string(name(static_cast<Code>(i)))] = counts[i];
    }
    return object;
}

Json summary_json(const AtlasReader& atlas, const Tally& counts) {
    const Survey& survey = atlas.survey();
    Json axes = Json::array(), claims = Json::object(), undecided = Json::object();
    for (const Axis& axis : survey.axes) {
        axes.push_back({{"name", survey.model.parameters[axis.parameter].name},
                        {"from", axis.from},
                        {"to", axis.to},
                        {"scale", name(axis.scale)},
                        {"points", survey.samples > 0 ? Json() : Json(axis.values.size())}});
    }
    for (std::size_t i = 0; i < counts.verdicts.size(); ++i) {
        Json& claim = claims[survey.model.claims[i].id] = counts_json<Verdict>(counts.verdicts[i]);
        claim["first_violation"] =
            counts.first_violation[i] ? Json(*counts.first_violation[i]) : Json();
    }
    for (std::size_t i = 0; i < reason_count; ++i) {
        const auto reason = static_cast<Reason>(i);
        undecided[std::string(name(reason))] = {{"points", counts.undecided_points[i]},
                                                {"starts", counts.undecided_starts[i]},
                                                {"advice", advice(reason)}};
    }
    const std::uint64_t points = atlas.layout().points;
    const auto warning = version_warning(atlas);
    return {{"model", survey.model.name},
            {"title", survey.model.title},
            {"axes", axes},
            {"starts", survey.starts},
            {"seed", survey.seed},
            {"points", points},
            {"done", points - counts.regimes[0]},
            {"damaged", counts.damaged},
            {"complete", counts.regimes[0] == 0},
            {"regimes", counts_json<Regime>(counts.regimes)},
            {"claims", claims},
            {"undecided", undecided},
            {"attractors",
             {{"room", survey.numerics.attractors},
              {"most", counts.most_attractors},
              {"overflowing", counts.overflowing}}},
            {"coarse_grid", counts.coarse_grid},
            {"steps", counts.steps},
            {"program_version", atlas.program_version()},
            {"advisory", warning ? Json(*warning) : Json()}};
}

void print_heading(const AtlasReader& atlas) {
    const Survey& survey = atlas.survey();
    const Model& model = survey.model;
    fmt::print("{}{}{}\n", printable(model.name), model.title.empty() ? "" : ": ",
               printable(model.title));
    std::vector<std::string> swept, fixed;
    for (const Axis& axis : survey.axes) {
        const std::string& name = model.parameters[axis.parameter].name;
        swept.push_back(survey.samples > 0 ? name
                                           : fmt::format("{} ({})", name, axis.values.size()));
    }
    for (std::size_t i = 0; i < model.parameters.size(); ++i) {
        if (std::ranges::count(survey.axes, i, &Axis::parameter) > 0) continue;
        fixed.push_back(fmt::format("{} = {}", model.parameters[i].name, survey.parameters[i]));
    }
    fmt::print("{} over {}, {} each{}{}\n\n",
               counted(atlas.layout().points, survey.samples > 0 ? "Sobol sample" : "point"),
               fmt::join(swept, " x "), counted(survey.starts, "start"), fixed.empty() ? "" : "; ",
               fmt::join(fixed, ", "));
}

void print_regimes(const Tally& counts, std::uint64_t points, bool colour) {
    const RegimeMap& map = counts.map;
    if (map.cells.size() < points) fmt::print("  Each cell shows its commonest regime.\n");
    std::vector<std::vector<std::string>> rows{{"", "regime", "points", "share"}};
    for (std::size_t code = 0; code < counts.regimes.size(); ++code) {
        const auto regime = static_cast<Regime>(code);
        const std::uint64_t count = counts.regimes[code];
        if (count == 0) continue;
        rows.push_back({regime_key(regime, colour), std::string(name(regime)),
                        std::to_string(count), share_text(count, points)});
    }
    fmt::print("\n{}", table_text(rows, "<<>>"));
}

void print_claims(const Model& model, const Tally& counts, const std::string& atlas) {
    if (model.claims.empty()) return;
    std::vector<std::vector<std::string>> rows{
        {"claim", "agrees", "violated", "slack", "outside", "unknown"}};
    std::string violations;
    for (std::size_t i = 0; i < model.claims.size(); ++i) {
        const std::string id = printable(model.claims[i].id);
        rows.push_back({id});
        for (std::size_t code = 1; code < counts.verdicts[i].size(); ++code) {
            rows.back().push_back(std::to_string(counts.verdicts[i][code]));
        }
        if (!counts.first_violation[i]) continue;
        violations += fmt::format("{} is violated; see: omegamap point {} --index {}\n", id, atlas,
                                  *counts.first_violation[i]);
    }
    fmt::print("\n{}{}{}", table_text(rows, "<>>>>>"), violations.empty() ? "" : "\n", violations);
}

void print_caveats(const Survey& survey, const Tally& counts, const std::string& atlas) {
    std::string text;
    for (std::size_t i = 0; i < reason_count; ++i) {
        if (counts.undecided_starts[i] == 0) continue;
        text += fmt::format(
            "{} at {} undecided, because {}.\n", counted(counts.undecided_starts[i], "start"),
            counted(counts.undecided_points[i], "point"), advice(static_cast<Reason>(i)));
    }
    if (counts.overflowing > 0) {
        text += fmt::format(
            "At {} there are more attractors than the {} that the atlas has room for; it holds "
            "those with the largest basins. For all, set attractors = {} in [numerics].\n",
            counted(counts.overflowing, "point"), survey.numerics.attractors,
            counts.most_attractors);
    }
    if (counts.coarse_grid > 0) {
        text += coarse_grid_text("at " + counted(counts.coarse_grid, "point")) + "\n";
    }
    if (counts.damaged > 0) {
        text +=
            fmt::format("{} damaged, and counted as pending.\n", counted(counts.damaged, "point"));
    }
    if (counts.regimes[0] > 0) {
        text +=
            fmt::format("{} pending. If no run is at work on them: omegamap run -o {} --resume\n",
                        counted(counts.regimes[0], "point"), atlas);
    }
    if (!text.empty()) fmt::print("\n{}", text);
}

void summarise_atlas(const std::string& path, bool json) {
    const AtlasReader atlas(path);
    const bool colour = wants_colour();
    const std::size_t width =
        std::clamp(terminal_columns(stdout), narrowest_map + map_margin, widest_map + map_margin) -
        map_margin;
    const bool is_tall = colour && atlas.layout().grid[0].size > width / 2;
    const Tally counts = tally(atlas, width, is_tall ? 2 * map_lines : map_lines);
    const auto warning = version_warning(atlas);
    if (json && warning) print_warning(*warning);
    if (json) return fmt::print("{}", json_text(summary_json(atlas, counts)));
    print_heading(atlas);
    fmt::print("{}", map_text(counts.map, width, colour));
    print_regimes(counts, atlas.layout().points, colour);
    print_claims(atlas.survey().model, counts, shell_word(path));
    print_caveats(atlas.survey(), counts, shell_word(path));
    if (warning) fmt::print("\nWarning: {}\n", *warning);
}

}  // namespace

Command summary_command() {
    struct Arguments {
        std::string atlas;
        bool json = false;
    };
    const auto a = std::make_shared<Arguments>();
    return {
        .name = "summary",
        .summary = "Show an atlas: its regime map, the regimes' shares and the claims' verdicts",
        .examples = "omegamap summary plane.h5",
        .options = {required(text_option("ATLAS", "", a->atlas, "Finished, stopped or running")),
                    flag_option("--json", a->json, "Print the counts as JSON")},
        .run = [a] {
            summarise_atlas(a->atlas, a->json);
            return exit_done;
        }};
}

}  // namespace omegamap
