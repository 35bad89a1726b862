#include "outcome/census/start_records.hpp"

#include <algorithm>

namespace omegamap {

StartRecords::StartRecords(DynamicalSystem& system, const Catalogue& catalogue,
                           const StartList& starts)
    : system_(system),
      catalogue_(catalogue),
      starts_(starts),
      records_(starts.numbers.size()),
      magnitudes_(system.size) {}

bool StartRecords::is_unfounded(std::size_t id) const {
    const std::int32_t region = records_[id].region;
    return region >= 0 && catalogue_.region(static_cast<std::size_t>(region)).is_discarded;
}

std::size_t StartRecords::finished() const {
    return size() - static_cast<std::size_t>(
                        std::ranges::count(records_, StartRecord::pending, &StartRecord::fate));
}

State StartRecords::start_of(const Orbit& orbit) const {
    State start;
    starts_.draw(starts_.numbers[orbit.id], start);
    return start;
}

void StartRecords::launch(Orbit& orbit, std::size_t id) {
    State y = std::move(orbit.y);
    starts_.draw(starts_.numbers[id], y);
    orbit = {.y = std::move(y), .id = id, .is_start = true};
    records_[id] = {.zeroed = system_.face_of(orbit.y).gone};
}

double StartRecords::chance(const Orbit& orbit) const {
    // A block of random numbers that no start uses for its state.
    constexpr std::uint64_t audit_block = 1 << 20;
    return uniforms(starts_.of.seed, starts_.of.point, starts_.numbers[orbit.id], audit_block)[0];
}

void StartRecords::enter(const Orbit& orbit, const Finding& finding) {
    if (!is_pending(orbit)) return;
    StartRecord& entry = records_[orbit.id];
    if (finding.attractor) entry.fate = static_cast<std::int32_t>(*finding.attractor);
    // A logarithm may itself have overflowed in a crash.
    const bool has_crashed =
        finding.attractor && (system_.face_of(orbit.y).gone & ~entry.zeroed) != 0 &&
        catalogue_.attractors[*finding.attractor].outcome != Outcome::unbounded;
    if (!finding.cause && !has_crashed) return;
    entry.fate = StartRecord::undecided;
    entry.region = -1;
    entry.cause = finding.cause.value_or(Cause::solver);
    note_magnitudes(system_.means(orbit.y));
    if (orbit.halt == Halt::none && !system_.resolves(orbit.y, orbit.t))
        system_.is_too_coarse = true;
}

void StartRecords::note_magnitudes(const std::vector<double>& x) {
    for (std::size_t i = 0; i < x.size(); ++i)
        magnitudes_[i] = std::fmax(magnitudes_[i], std::abs(x[i]));
}

CensusResult StartRecords::result() {
    Portrait portrait;
    portrait.attractors = catalogue_.attractors;
    State y;
    std::vector<bool> has_rough_example(portrait.attractors.size());
    for (std::size_t k = 0; k < size(); ++k) {
        if (records_[k].fate < 0 || is_unfounded(k)) {
            ++portrait.causes.at(static_cast<std::size_t>(records_[k].cause));
            portrait.fates.push_back(StartRecord::undecided);
            continue;
        }
        const std::size_t fate =
            catalogue_.representative(static_cast<std::size_t>(records_[k].fate));
        portrait.fates.push_back(static_cast<std::int32_t>(fate));
        Attractor& attractor = portrait.attractors[fate];
        // The example is the first start, of those with precise steps if there are any.
        const bool is_better = has_rough_example[fate] && !records_[k].is_rough;
        if (attractor.count++ > 0 && !is_better) continue;
        has_rough_example[fate] = records_[k].is_rough;
        attractor.first_start = starts_.numbers[k];
        starts_.draw(attractor.first_start, y);
        attractor.start = system_.means(y);
        for (std::vector<double> x : {attractor.min, attractor.max}) {
            // A steady state may be at 0, within its error.
            for (std::size_t i = 0;
                 i < x.size() && attractor.motion == Motion::steady && system_.cells() == 0; ++i)
                x[i] = std::abs(x[i]) < 3 * attractor.error * system_.scale(i) ? 0 : x[i];
            note_magnitudes(x);
        }
        // Of neutral tori only a section is seen.
        if (attractor.motion == Motion::neutral) note_magnitudes(attractor.start);
    }
    portrait.coarse_grid = system_.is_too_coarse;
    portrait.arrange();
    return {std::move(portrait), magnitudes_};
}

}  // namespace omegamap
