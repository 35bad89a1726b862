#include "cli/reports/stress_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "cli/reports/json.hpp"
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

Json values_by_parameter(const Model& model, const std::vector<double>& values) {
    Json result = Json::object();
    for (std::size_t i = 0; i < values.size(); ++i) result[model.parameters[i].name] = values[i];
    return result;
}

Json claim_report_json(const Model& model, const ClaimReport& report, const std::string& file) {
    const SearchStatistics& statistics = report.statistics;
    Json result{{"id", model.claims[report.claim].id},
                {"status", name(report.status)},
                {"tested", statistics.tested},
                {"unknown", statistics.unknown},
                {"met", statistics.met},
                {"examined", statistics.examined},
                {"dismissed", statistics.dismissed},
                {"finished", report.finished}};
    if (const auto& witness = statistics.witness) {
        result["evidence"] = name(witness->evidence);
        result["witness"] = {{"parameters", values_by_parameter(model, witness->parameters)},
                             {"file", file.empty() ? Json() : Json(file)}};
    } else if (const LeastMargin* least = least_margin(statistics)) {
        result["closest"] = {{"of", least == &statistics.conclusion ? "conclusion" : "hypothesis"},
                             {"margin", least->margin},
                             {"parameters", values_by_parameter(model, least->parameters)}};
    }
    return result;
}

std::string survival_words(const Model& model, const ClaimReport& report) {
    const SearchStatistics& statistics = report.statistics;
    if (report.status == Status::vacuous) {
        return fmt::format("none of {} met the hypothesis", counted(statistics.examined, "point"));
    }
    std::string text = report.finished ? "" : "stopped early; ";
    text += counted(statistics.tested, "point") + " tested";
    if (model.claims[report.claim].both_ways)
        text += fmt::format(" ({} with the hypothesis)", statistics.met);
    text += fmt::format(", {} unknown", statistics.unknown);
    if (statistics.dismissed > 0)
        text += fmt::format(" ({} not confirmed)", counted(statistics.dismissed, "suspect"));
    return text;
}

/// The lines that stand under a claim's own.
std::vector<std::string> claim_details(const Model& model, const SearchStatistics& statistics,
                                       const std::string& file) {
    if (statistics.witness) {
        std::vector<std::string> lines{parameters_text(model, statistics.witness->parameters),
                                       file};
        std::erase(lines, "");
        return lines;
    }
    const LeastMargin* const least = least_margin(statistics);
    if (!least) return {};
    std::vector<std::string> values;
    for (std::size_t i = 0; i < least->parameters.size(); ++i) {
        values.push_back(fmt::format("{}={:.4g}", model.parameters[i].name, least->parameters[i]));
    }
    return {fmt::format("closest call: margin {:.2g} in the {}{}{}", least->margin,
                        least == &statistics.conclusion ? "conclusion" : "hypothesis",
                        values.empty() ? "" : ", near ", fmt::join(values, " "))};
}

}  // namespace

std::string stress_json(const StressReport& report) {
    Json claims = Json::array();
    for (std::size_t k = 0; k < report.claims.size(); ++k) {
        claims.push_back(claim_report_json(*report.model, report.claims[k], report.files[k]));
    }
    return json_text({{"model", report.model->name}, {"seed", report.seed}, {"claims", claims}});
}

std::string stress_text(const StressReport& report) {
    const Model& model = *report.model;
    std::size_t width = 0;
    for (const ClaimReport& entry : report.claims)
        width = std::max(width, model.claims[entry.claim].id.size());
    std::string text;
    bool unsaved = false;
    for (std::size_t k = 0; k < report.claims.size(); ++k) {
        const ClaimReport& entry = report.claims[k];
        const auto& witness = entry.statistics.witness;
        text += fmt::format(
            "{:{}}  {}: {}\n", model.claims[entry.claim].id, width, name(entry.status),
            witness ? std::string(name(witness->evidence)) : survival_words(model, entry));
        for (const std::string& line : claim_details(model, entry.statistics, report.files[k])) {
            text += "    " + line + "\n";
        }
        unsaved = unsaved || (witness && report.files[k].empty());
    }
    std::vector<std::string> totals;
    for (const Status status :
         {Status::refuted, Status::survived, Status::vacuous, Status::inconclusive}) {
        const auto count = std::ranges::count(report.claims, status, &ClaimReport::status);
        if (count > 0) totals.push_back(fmt::format("{} {}", count, name(status)));
    }
    text += fmt::format("\n{}, seed {}: {}.\n", model.name, report.seed, fmt::join(totals, ", "));
    return unsaved ? text + "With -o DIR, each witness is written to a file for omegamap verify.\n"
                   : text;
}

}  // namespace omegamap
