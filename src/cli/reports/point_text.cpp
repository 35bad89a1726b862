#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "claims/terms/observable.hpp"
#include "cli/reports/point_report.hpp"
#include "cli/terminal/terminal.hpp"
#include "cli/terminal/units.hpp"

namespace omegamap {
namespace {

std::string figure(double value) { return std::isnan(value) ? "-" : fmt::format("{:.7g}", value); }

/// A minimum below the range of a double is known by its logarithm.
std::string least_figure(const Attractor& attractor, std::size_t i) {
    const bool underflows = attractor.min[i] < std::numeric_limits<double>::min() &&
                            std::isfinite(attractor.log10_min[i]);
    return underflows ? fmt::format("10^{:.6g}", attractor.log10_min[i]) : figure(attractor.min[i]);
}

std::string attractor_text(const Model& model, const Attractor& attractor, std::size_t starts,
                           bool totals_vary) {
    const auto [low, high] = share_interval(attractor.count, starts);
    std::string text(name(attractor.outcome));
    if (attractor.motion != Motion::none) text += fmt::format(", {}", name(attractor.motion));
    text += fmt::format("; {}, {} (95% interval {:.1f}% to {:.1f}%)\n",
                        counted(attractor.count, "start"), share_text(attractor.count, starts),
                        100 * low, 100 * high);
    if (attractor.outcome == Outcome::unbounded) return text;
    if (attractor.is_branch && totals_vary)
        text += "  one for each value of the totals; the ranges are over all that were reached\n";
    if (!std::isnan(attractor.period)) text += fmt::format("  period {:.8g}\n", attractor.period);
    if (!std::isnan(attractor.exponent))
        text += fmt::format("  exponent {:.4g}\n", attractor.exponent);
    std::vector<std::vector<std::string>> rows{{"", "min", "mean", "max"}};
    for (std::size_t i = 0; i < attractor.min.size(); ++i) {
        rows.push_back({model.variables[i].name, least_figure(attractor, i),
                        figure(attractor.mean[i]), figure(attractor.max[i]),
                        attractor.survivors >> i & 1 ? ""
                        : dies_out(attractor, i)     ? "dies out"
                                                     : "keeps coming back, from ever deeper dips"});
    }
    return text + table_text(rows, "<>>><");
}

std::string totals_text(const Model& model, const Portrait& portrait) {
    std::string text;
    for (const Total& total : portrait.totals) {
        std::string sum;
        for (std::size_t i = 0; i < total.weights.size(); ++i) {
            if (total.weights[i] == 0) continue;
            const std::string size = figure(std::abs(total.weights[i]));
            if (!sum.empty()) sum += total.weights[i] < 0 ? " - " : " + ";
            sum += (size == "1" ? "" : size + "*") + model.variables[i].name;
        }
        text += total.varies() ? fmt::format("Conserved: {}, from {} to {} over the starts\n", sum,
                                             figure(total.least), figure(total.most))
                               : fmt::format("Conserved: {} = {}\n", sum, figure(total.most));
    }
    if (portrait.attractors.size() > 1 && std::ranges::any_of(portrait.totals, &Total::varies))
        text +=
            "The starts differ in what is conserved, which alone can give several attractors.\n";
    return text;
}

std::string equilibria_text(const PointReport& report, const Equilibria& equilibria) {
    const Model& model = *report.model;
    if (equilibria.depends_on_level) {
        return "\nPositive equilibria: not counted, since [starts] does not fix what is "
               "conserved\n";
    }
    const bool has_totals = equilibria.is_on_level && !report.record.portrait.totals.empty();
    std::string text =
        fmt::format("\nPositive equilibria{}{}: {}{}\n", has_totals ? " with these totals" : "",
                    model.domain ? " in the domain" : "", equilibria.list.size(),
                    equilibria.complete ? "" : " found; there may be others");
    for (const Equilibrium& equilibrium : equilibria.list) {
        std::vector<std::string> state, spectrum;
        for (std::size_t i = 0; i < model.variables.size(); ++i) {
            state.push_back(model.variables[i].name + " = " + figure(equilibrium.state[i]));
        }
        for (const std::complex<double> z : equilibrium.spectrum.eigenvalues) {
            spectrum.push_back(z.imag() == 0 ? fmt::format("{:.5g}", z.real())
                                             : fmt::format("{:.5g}{:+.5g}i", z.real(), z.imag()));
        }
        const Truth stable = equilibrium.spectrum.stable;
        text += fmt::format("  {}: {}\n    eigenvalues {}\n", fmt::join(state, ", "),
                            stable == Truth::yes  ? "stable"
                            : stable == Truth::no ? "unstable"
                                                  : "stability unknown",
                            fmt::join(spectrum, ", "));
        if (is_unreached(equilibrium, report)) {
            text += report.record.portrait.count(Outcome::undecided) > 0
                        ? "    reached by no start that was decided\n"
                        : "    reached by no start: try more starts, or a start box nearer to it\n";
        }
    }
    return text;
}

std::string claims_text(const PointReport& report) {
    std::vector<std::vector<std::string>> rows;
    for (std::size_t i = 0; i < report.model->claims.size(); ++i) {
        const Verdict verdict = report.record.verdicts[i];
        std::string text(name(verdict));
        if (const std::optional<Doubt>& doubt = report.doubts[i]) text += ": " + doubt->text;
        if (verdict == Verdict::violated && !report.slips[i].empty())
            text += ", perhaps by a slip of wording: " + report.slips[i].front();
        rows.push_back({printable(report.model->claims[i].id), printable(text)});
    }
    return table_text(rows, "<<");
}

}  // namespace

std::string point_text(const PointReport& report) {
    const Model& model = *report.model;
    const Portrait& portrait = report.record.portrait;
    std::string text = printable(model.name);
    for (std::size_t i = 0; i < model.parameters.size(); ++i) {
        text += fmt::format("{} {} = {}", i == 0 ? " at" : ",", model.parameters[i].name,
                            report.record.parameters[i]);
    }
    text += fmt::format("\nRegime: {}, from {}\n", name(portrait.regime()),
                        counted(report.starts.count, "start"));
    text += totals_text(model, portrait);
    for (std::size_t i = 0; i < portrait.attractors.size(); ++i) {
        text += fmt::format("\nAttractor {}: {}", i + 1,
                            attractor_text(model, portrait.attractors[i], report.starts.count,
                                           std::ranges::any_of(portrait.totals, &Total::varies)));
    }
    for (std::size_t i = 0; i < cause_count; ++i) {
        if (portrait.causes[i] == 0) continue;
        text += fmt::format("\n{} undecided, because {}.\n", counted(portrait.causes[i], "start"),
                            report.is_stopped && static_cast<Cause>(i) == Cause::slow
                                ? "the run was stopped"
                                : advice(static_cast<Cause>(i)));
    }
    if (report.is_stopped)
        text += "\nStopped early. The attractors above have not had their last checks.\n";
    if (portrait.coarse_grid) text += "\n" + coarse_grid_text("for these parameters") + "\n";
    if (report.equilibria) text += equilibria_text(report, *report.equilibria);
    return model.claims.empty() ? text : text + "\nClaims:\n" + claims_text(report);
}

}  // namespace omegamap
