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
const CloseCall* closest_call(const Logbook& logbook) {
    for (const CloseCall* call : {&logbook.conclusion, &logbook.hypothesis}) {
        if (call->margin < unlimited) return call;
    }
    return nullptr;
}

Json values_by_parameter(const Model& model, const std::vector<double>& values) {
    Json result = Json::object();
    for (std::size_t i = 0; i < values.size(); ++i) result[model.parameters[i].name] = values[i];
    return result;
}

Json claim_report_json(const Model& model, const ClaimReport& report, const std::string& file) {
    const Logbook& logbook = report.logbook;
    Json result{{"id", model.claims[report.claim].id},
                {"status", name(report.status)},
                {"tested", logbook.tested},
                {"unknown", logbook.unknown},
                {"met", logbook.met},
                {"examined", logbook.examined},
                {"dismissed", logbook.dismissed},
                {"finished", report.finished}};
    if (const auto& witness = logbook.witness) {
        result["evidence"] = name(witness->evidence);
        result["witness"] = {{"parameters", values_by_parameter(model, witness->parameters)},
                             {"file", file.empty() ? Json() : Json(file)}};
    } else if (const CloseCall* call = closest_call(logbook)) {
        result["closest"] = {{"of", call == &logbook.conclusion ? "conclusion" : "hypothesis"},
                             {"margin", call->margin},
                             {"parameters", values_by_parameter(model, call->parameters)}};
    }
    return result;
}

std::string survival_words(const Model& model, const ClaimReport& report) {
    const Logbook& logbook = report.logbook;
    if (report.status == Status::vacuous) {
        return fmt::format("none of {} met the hypothesis", counted(logbook.examined, "point"));
    }
    std::string text = report.finished ? "" : "stopped early; ";
    text += counted(logbook.tested, "point") + " tested";
    if (model.claims[report.claim].both_ways)
        text += fmt::format(" ({} with the hypothesis)", logbook.met);
    text += fmt::format(", {} unknown", logbook.unknown);
    if (logbook.dismissed > 0)
        text += fmt::format(" ({} not confirmed)", counted(logbook.dismissed, "suspect"));
    return text;
}

/// The lines that stand under a claim's own.
std::vector<std::string> claim_details(const Model& model, const Logbook& logbook,
                                       const std::string& file) {
    if (logbook.witness) {
        std::vector<std::string> lines{parameters_text(model, logbook.witness->parameters), file};
        std::erase(lines, "");
        return lines;
    }
    const CloseCall* const call = closest_call(logbook);
    if (!call) return {};
    std::vector<std::string> values;
    for (std::size_t i = 0; i < call->parameters.size(); ++i) {
        values.push_back(fmt::format("{}={:.4g}", model.parameters[i].name, call->parameters[i]));
    }
    return {fmt::format("closest call: margin {:.2g} in the {}{}{}", call->margin,
                        call == &logbook.conclusion ? "conclusion" : "hypothesis",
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
        const auto& witness = entry.logbook.witness;
        text += fmt::format(
            "{:{}}  {}: {}\n", model.claims[entry.claim].id, width, name(entry.status),
            witness ? std::string(name(witness->evidence)) : survival_words(model, entry));
        for (const std::string& line : claim_details(model, entry.logbook, report.files[k])) {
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
