#include "cli/reports/stress_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "claims/slips.hpp"
#include "cli/reports/json.hpp"
#include "cli/terminal/terminal.hpp"
#include "cli/terminal/units.hpp"

namespace omegamap {
namespace {

/// The conclusion's closest call, or if it has no margin, the nearest approach to the hypothesis's
/// edge.
const LeastMargin* least_margin(const SearchStatistics& statistics) {
    for (const LeastMargin* least : {&statistics.conclusion, &statistics.hypothesis}) {
        if (least->margin < unlimited) return least;
    }
    return nullptr;
}

/// The commonest first.
std::vector<UnknownPoints> reasons_of(const SearchStatistics& statistics) {
    std::vector<UnknownPoints> reasons = statistics.reasons;
    std::ranges::stable_sort(reasons, std::greater(), &UnknownPoints::count);
    return reasons;
}

/// To four digits, as `point` takes them.
std::string place_words(const Model& model, const std::vector<double>& parameters) {
    std::vector<std::string> values;
    for (std::size_t i = 0; i < parameters.size(); ++i)
        values.push_back(fmt::format("{}={:.4g}", model.parameters[i].name, parameters[i]));
    return fmt::format("{}{}", values.empty() ? "" : ", near ", fmt::join(values, " "));
}

Json values_by_parameter(const Model& model, const std::vector<double>& values) {
    Json result = Json::object();
    for (std::size_t i = 0; i < values.size(); ++i) result[model.parameters[i].name] = values[i];
    return result;
}

Json starts_json(const Model& model, const States& states) {
    Json starts = Json::array();
    for (const std::vector<double>& state : states) {
        Json& start = starts.emplace_back(Json::object());
        for (std::size_t i = 0; i < state.size(); ++i) start[model.variables[i].name] = state[i];
    }
    return starts;
}

std::string file_of(const StressReport& report, const SearchReport& search) {
    const auto found = report.files.find(&search);
    return found == report.files.end() ? "" : found->second;
}

Json search_json(const Model& model, const SearchReport& report, const std::string& file) {
    const SearchStatistics& statistics = report.statistics;
    Json result{{"status", name(report.status)},   {"tested", statistics.tested},
                {"unknown", statistics.unknown},   {"met", statistics.met},
                {"examined", statistics.examined}, {"dismissed", statistics.dismissed},
                {"finished", report.finished},     {"why_unknown", Json::array()}};
    for (const UnknownPoints& points : reasons_of(statistics)) {
        result["why_unknown"].push_back(
            {{"cause", points.doubt.cause},
             {"reason", points.doubt.text},
             {"points", points.count},
             {"parameters", values_by_parameter(model, points.parameters)}});
    }
    if (const auto& witness = statistics.witness) {
        result["evidence"] = name(witness->evidence);
        result["witness"] = {{"parameters", values_by_parameter(model, witness->parameters)},
                             {"starts", starts_json(model, witness->states)},
                             {"file", file.empty() ? Json() : Json(file)}};
    } else if (const LeastMargin* least = least_margin(statistics)) {
        result["closest"] = {{"of", least == &statistics.conclusion ? "conclusion" : "hypothesis"},
                             {"margin", least->margin},
                             {"parameters", values_by_parameter(model, least->parameters)}};
    }
    return result;
}

Json coverage_json(const Coverage& coverage, bool finished) {
    const auto holds = static_cast<double>(coverage.holds());
    return {{"share", holds > 0 ? Json(static_cast<double>(coverage.covered) / holds) : Json()},
            {"share_interval", coverage.interval()},
            {"points", coverage.points},
            {"holds", coverage.holds()},
            {"covered", coverage.covered},
            {"unknown", coverage.unknown},
            {"finished", finished}};
}

Json claim_report_json(const StressReport& report, const ClaimReport& entry) {
    const Model& model = *report.model;
    Json result{{"id", model.claims[entry.claim].id}};
    result.update(search_json(model, entry, file_of(report, entry)));
    if (!entry.sharpness) return result;
    const Sharpness& sharpness = *entry.sharpness;
    result["parts"] = Json::array();
    for (const PartReport& part : sharpness.parts) {
        Json listed{
            {"text", part.text}, {"needed", part.status == Status::refuted}, {"witness", nullptr}};
        listed.update(search_json(model, part, file_of(report, part)));
        result["parts"].push_back(listed);
    }
    result["coverage"] = sharpness.coverage
                             ? coverage_json(*sharpness.coverage, sharpness.is_sample_finished)
                             : Json();
    return result;
}

std::string survival_words(const SearchReport& report, bool both_ways) {
    const SearchStatistics& statistics = report.statistics;
    if (report.status == Status::vacuous) {
        return fmt::format("none of {} met the hypothesis", counted(statistics.examined, "point"));
    }
    std::string text = report.finished ? "" : "stopped early; ";
    text += counted(statistics.tested, "point") + " tested";
    if (both_ways) text += fmt::format(" ({} with the hypothesis)", statistics.met);
    text += fmt::format(", {} unknown", statistics.unknown);
    if (statistics.dismissed > 0)
        text += fmt::format(" ({} not confirmed)", counted(statistics.dismissed, "suspect"));
    return text;
}

/// The lines that stand under a claim's own.
std::vector<std::string> claim_details(const Model& model, const SearchStatistics& statistics,
                                       const std::string& file) {
    if (statistics.witness) {
        std::vector<std::string> lines{parameters_text(model, statistics.witness->parameters)};
        for (const std::vector<double>& state : statistics.witness->states)
            lines.push_back("from the start " + start_text(model, state));
        lines.push_back(file);
        std::erase(lines, "");
        return lines;
    }
    std::vector<std::string> lines;
    for (const UnknownPoints& points : reasons_of(statistics)) {
        lines.push_back(fmt::format("{} unknown: {}", points.count, printable(points.doubt.text)));
        if (!points.parameters.empty())
            lines.push_back("    for example" + place_words(model, points.parameters));
    }
    if (const LeastMargin* const least = least_margin(statistics)) {
        lines.push_back(fmt::format("closest call: margin {:.2g} in the {}{}", least->margin,
                                    least == &statistics.conclusion ? "conclusion" : "hypothesis",
                                    place_words(model, least->parameters)));
    }
    return lines;
}

std::string part_words(const PartReport& part) {
    if (const auto& witness = part.statistics.witness)
        return fmt::format("needed ({})", name(witness->evidence));
    if (part.status == Status::vacuous) {
        return fmt::format("not shown to be needed; it fails alone at none of {}",
                           counted(part.statistics.examined, "point"));
    }
    const bool is_mostly_unknown = part.finished && part.status == Status::inconclusive;
    return fmt::format("not shown to be needed; {}{}", is_mostly_unknown ? "inconclusive; " : "",
                       survival_words(part, false));
}

std::string coverage_words(const Coverage& coverage, bool finished) {
    const std::string sample =
        fmt::format("{}{} drawn, {} unknown", finished ? "" : "stopped early; ",
                    counted(coverage.points, "point"), coverage.unknown);
    if (coverage.holds() == 0)
        return fmt::format("coverage: the conclusion was not seen to hold; {}", sample);
    // In tenths of a percent, rounded outward.
    const auto [low, high] = coverage.interval();
    return fmt::format("coverage: {} ({:.1f}% to {:.1f}%), {} of {} with the conclusion; {}",
                       share_text(coverage.covered, coverage.holds()), std::floor(1000 * low) / 10,
                       std::ceil(1000 * high) / 10, coverage.covered, coverage.holds(), sample);
}

std::vector<std::string> sharpness_lines(const StressReport& report, const Sharpness& sharpness) {
    if (!sharpness.coverage) return {"no hypothesis to sharpen"};
    std::vector<std::string> lines;
    for (const PartReport& part : sharpness.parts) {
        lines.push_back(fmt::format("part {}: {}", part.text, part_words(part)));
        if (!part.statistics.witness) continue;
        for (const std::string& line :
             claim_details(*report.model, part.statistics, file_of(report, part)))
            lines.push_back("    " + line);
    }
    lines.push_back(coverage_words(*sharpness.coverage, sharpness.is_sample_finished));
    return lines;
}

bool has_unsaved_witness(const StressReport& report) {
    const auto is_unsaved = [&](const SearchReport& search) {
        return search.statistics.witness && !report.files.contains(&search);
    };
    return std::ranges::any_of(report.claims, [&](const ClaimReport& entry) {
        return is_unsaved(entry) ||
               (entry.sharpness && std::ranges::any_of(entry.sharpness->parts, is_unsaved));
    });
}

/// jobs/stress.sbatch reads the count.
std::string stop_words(const EarlyStop& stop) {
    if (stop.checkpoint.empty())
        return "Stopped early. Only a search with a checkpoint, as -o DIR keeps, can be resumed.\n";
    return fmt::format(
        "Stopped early; searches finished in this run: {}. They are kept in {}.\n"
        "Go on with the same command and --resume.\n",
        stop.computed, stop.checkpoint);
}

}  // namespace

std::string stress_json(const StressReport& report) {
    Json result{{"model", report.model->name},
                {"seed", report.seed},
                {"claims", Json::array()},
                {"complete", !report.stop}};
    const auto slips = slips_of_wording(*report.model);
    for (const ClaimReport& entry : report.claims) {
        result["claims"].push_back(claim_report_json(report, entry));
        result["claims"].back()["slips"] = slips[entry.claim];
    }
    if (const auto& stop = report.stop) {
        result["computed"] = stop->computed;
        result["checkpoint"] = stop->checkpoint.empty() ? Json() : Json(stop->checkpoint);
    }
    return json_text(result);
}

std::string stress_text(const StressReport& report) {
    const Model& model = *report.model;
    std::size_t width = 0;
    for (const ClaimReport& entry : report.claims)
        width = std::max(width, model.claims[entry.claim].id.size());
    std::string text;
    const auto add_indented = [&](const std::vector<std::string>& lines) {
        for (const std::string& line : lines) text += "    " + line + "\n";
    };
    const auto slips = slips_of_wording(model);
    for (const ClaimReport& entry : report.claims) {
        const Claim& claim = model.claims[entry.claim];
        const auto& witness = entry.statistics.witness;
        const bool has_slip = witness && !slips[entry.claim].empty();
        text += fmt::format(
            "{:{}}  {}: {}{}\n", claim.id, width, name(entry.status),
            witness ? std::string(name(witness->evidence)) : survival_words(entry, claim.both_ways),
            has_slip ? ", perhaps by a slip of wording" : "");
        if (has_slip) add_indented(slips[entry.claim]);
        add_indented(claim_details(model, entry.statistics, file_of(report, entry)));
        if (entry.sharpness) add_indented(sharpness_lines(report, *entry.sharpness));
    }
    std::vector<std::string> totals;
    for (const Status status :
         {Status::refuted, Status::survived, Status::vacuous, Status::inconclusive}) {
        const auto count = std::ranges::count(report.claims, status, &ClaimReport::status);
        if (count > 0) totals.push_back(fmt::format("{} {}", count, name(status)));
    }
    text += fmt::format("\n{}, seed {}: {}.\n", model.name, report.seed, fmt::join(totals, ", "));
    if (has_unsaved_witness(report))
        text += "With -o DIR, each witness is written to a file for omegamap verify.\n";
    return report.stop ? text + stop_words(*report.stop) : text;
}

}  // namespace omegamap
