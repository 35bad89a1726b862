#include "claims/terms/subsystem.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "model/mask.hpp"

namespace omegamap {
namespace {

/// It has as many starts as the whole system, within these bounds.
constexpr std::size_t fewest_subsystem_starts = 16, most_subsystem_starts = 256;
/// A long orbit has so many samples, and this many in the time in which a variable could cross its
/// range. The first of its parts is left out as a transient.
constexpr std::size_t orbit_samples = 81'920, orbit_parts = 5;
constexpr double samples_in_crossing = 4;
/// In each part, each variable must go over this share of its range, and stay within that of it.
constexpr double range_share = 0.5;

/// The least time in which a variable could cross its range.
double crossing_time(const Attractor& attractor) {
    const std::size_t n = attractor.max.size();
    double time = unlimited;
    for (std::size_t k = 0; k < attractor.trace.velocities.size(); ++k) {
        const double range = attractor.max[k % n] - attractor.min[k % n];
        if (range > same_value_share * std::abs(attractor.max[k % n]))
            time = std::min(time, range / std::abs(attractor.trace.velocities[k]));
    }
    return time;
}

bool goes_over(const Attractor& attractor, std::span<const double> states) {
    const std::size_t n = attractor.max.size();
    for (const std::size_t i : members(attractor.survivors)) {
        Interval seen(states[i]);
        for (std::size_t k = i; k < states.size(); k += n) seen = hull(seen, Interval(states[k]));
        const Interval range(attractor.min[i], attractor.max[i]);
        const double least = same_value_share * range.size();
        if (seen.width() + least < range_share * range.width() ||
            !seen.within(range + plus_minus(0, range_share * range.width() + least)))
            return false;
    }
    return true;
}

}  // namespace

Subsystem::Subsystem(const Model& whole, const CompiledSubsystem& compiled)
    : absent(compiled.absent),
      assessor(*compiled.model, *compiled.program),
      whole_(&whole),
      absence_(whole, absent),
      level_(whole, *compiled.model, absent) {}

void Subsystem::move_to(std::span<const double> parameters) {
    assessor.terms.move_to(parameters);
    is_examined_ = false;
    portrait_ = {};
    confirmed_.reset();
}

const std::optional<Doubt>& Subsystem::obstacle() {
    if (!is_examined_) obstacle_ = find_obstacle();
    is_examined_ = true;
    return obstacle_;
}

std::optional<Doubt> Subsystem::find_obstacle() {
    const std::span<const double> parameters = assessor.terms.parameters();
    std::vector<std::string> names;
    for (const std::size_t i : members(absent)) names.push_back(whole_->variables[i].name);
    if (const auto fed = absence_.inflow(parameters)) {
        return Doubt{"not_absent",
                     fmt::format("{0} does not stay absent: {0}' is not 0 where {1} = 0; list the "
                                 "populations that feed it too",
                                 whole_->variables[*fed].name, fmt::join(names, " = "))};
    }
    if (level_.holds(parameters)) return {};
    return Doubt{"level", fmt::format("without {} the starts have other conserved totals: in "
                                      "[starts], let a population that stays be the remainder",
                                      fmt::join(names, ", "))};
}

bool Subsystem::follow(const Terms& whole, bool with_portrait) {
    if (obstacle()) return false;
    if (whole.evidence() == Evidence::certified && !absence_.is_proved(whole.parameters()))
        return false;
    Terms& terms = assessor.terms;
    terms.with_hints = whole.with_hints;
    terms.uniform_permanence = whole.uniform_permanence;
    terms.counts_are_trusted = whole.counts_are_trusted;
    terms.subsystem_method = whole.subsystem_method;
    terms.rest_on(with_portrait && whole.portrait() ? &classified(whole) : nullptr,
                  whole.evidence());
    return true;
}

const Portrait& Subsystem::classified(const Terms& whole) {
    const SubsystemMethod& method = whole.subsystem_method;
    const Starts starts{
        std::clamp(whole.portrait()->fates.size(), fewest_subsystem_starts, most_subsystem_starts)};
    if (portrait_.fates.size() != starts.count) {
        if (!classifier_) classifier_ = make_classifier(assessor.model, method.numerics);
        auto found = classifier_->classify(whole.parameters(), starts, method.interrupt);
        if (!found) throw EvaluationStopped{};
        portrait_ = std::move(*found);
        confirmed_.reset();
    }
    if (!method.confirm) return portrait_;
    if (!confirmed_) confirmed_ = method.confirm(assessor.model, portrait_, starts);
    return *confirmed_;
}

InvasionRate& Subsystem::invasion_rate() {
    if (!invasion_rate_) invasion_rate_ = std::make_unique<InvasionRate>(*whole_, absent);
    return *invasion_rate_;
}

/// The values are laid out [sample][variable][cell].
std::vector<double> Subsystem::with_absent(const std::vector<double>& values,
                                           std::size_t samples) const {
    if (values.empty()) return {};
    const auto cells = std::ptrdiff_t(values.size() / samples / assessor.model.variables.size());
    std::vector<double> all;
    for (auto next = values.begin(); next != values.end();) {
        for (std::size_t i = 0; i < whole_->variables.size(); ++i) {
            if (has(absent, i)) {
                all.insert(all.end(), cells, 0);
            } else {
                all.insert(all.end(), next, next + cells);
                next += cells;
            }
        }
    }
    return all;
}

Attractor Subsystem::in_whole_model(const Attractor& attractor) const {
    Attractor result = attractor;
    for (auto* values : {&result.min, &result.max}) *values = with_absent(*values, 1);
    for (auto* values : {&result.trace.states, &result.trace.velocities})
        *values = with_absent(*values, result.trace.times.size());
    result.survivors = 0;
    for (std::size_t i = 0, k = 0; i < whole_->variables.size(); ++i) {
        if (!has(absent, i) && has(attractor.survivors, k++)) result.survivors |= bit(i);
    }
    return result;
}

Trace Subsystem::long_orbit(const Attractor& attractor) {
    const double duration = crossing_time(attractor) / samples_in_crossing * orbit_samples;
    if (!classifier_ || !std::isfinite(duration)) return {};
    Trace orbit = classifier_->trajectory(assessor.terms.parameters(),
                                          {.count = 1, .first = attractor.first_start}, duration,
                                          orbit_samples);
    if (orbit.times.size() < orbit_samples) return {};
    const std::size_t length = orbit_samples / orbit_parts, n = attractor.max.size();
    for (std::size_t part = 1; part < orbit_parts; ++part) {
        if (!goes_over(attractor, std::span(orbit.states).subspan(part * length * n, length * n)))
            return {};
    }
    orbit.times.erase(orbit.times.begin(), orbit.times.begin() + std::ptrdiff_t(length));
    orbit.states.erase(orbit.states.begin(), orbit.states.begin() + std::ptrdiff_t(length * n));
    return {orbit.times, with_absent(orbit.states, orbit.times.size()), {}};
}

}  // namespace omegamap
