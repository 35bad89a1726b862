#include "outcome/census/catalogue.hpp"

#include <algorithm>

namespace omegamap {
namespace {

/// Numbers that do not apply agree, and so do those that have overflowed.
bool agree_within(double a, double b, double slack) {
    return a == b || std::abs(a - b) <= slack || (std::isnan(a) && std::isnan(b));
}

}  // namespace

bool is_aperiodic(const Attractor& attractor) {
    return attractor.motion == Motion::chaotic || attractor.motion == Motion::quasi_periodic;
}

bool have_same_measures(const DynamicalSystem& system, const Attractor& a, const Attractor& b) {
    if (a.motion != b.motion || a.survivors != b.survivors) return false;
    // A grid's error is the same in both, and is no reason to take them for one.
    const bool steady = a.motion == Motion::steady;
    const double slack =
        steady ? std::min(same_root * (a.error + b.error), 2 * same_root * stalled_change) + 1e-8
               : std::max({same_state, a.error, b.error}) * 3;
    bool same = agree_within(a.period, b.period, slack * a.period);
    for (const std::size_t i : members(a.survivors)) {
        const double unit =
            std::max(a.max[i] - a.min[i], system.is_population(i) ? a.max[i] : system.scale(i));
        same = same && agree_within(a.min[i], b.min[i], slack * unit) &&
               agree_within(a.max[i], b.max[i], slack * unit) &&
               agree_within(a.mean[i], b.mean[i], slack * unit);
        for (std::size_t k = i * system.cells(); steady && k < (i + 1) * system.cells(); ++k)
            same = same && agree_within(a.trace.states[k], b.trace.states[k], slack * unit);
    }
    return same;
}

void widen_extent(Attractor& known, const Attractor& part) {
    for (std::size_t i = 0; i < known.min.size(); ++i) {
        known.min[i] = std::min(known.min[i], part.min[i]);
        known.log10_min[i] = std::min(known.log10_min[i], part.log10_min[i]);
        known.max[i] = std::max(known.max[i], part.max[i]);
        // A family has a mean or a period only if all its members share it.
        if (!agree_within(known.mean[i], part.mean[i], same_state * std::abs(known.mean[i])))
            known.mean[i] = Attractor::none;
    }
    known.exponent = std::fmax(known.exponent, part.exponent);
    if (!agree_within(known.period, part.period, same_state * known.period))
        known.period = Attractor::none;
}

Catalogue::Catalogue(DynamicalSystem& system) : system_(&system) {
    events_.crossed = [this](Orbit& orbit, std::size_t section, const Step& step) {
        return captures(orbit, &events_.sections[section], step);
    };
    events_.stepped = [this](Orbit& orbit, const Step& step) {
        return captures(orbit, nullptr, step);
    };
}

std::size_t Catalogue::add(Attractor attractor) {
    attractors.push_back(std::move(attractor));
    return united_with_.emplace_back(united_with_.size());
}

std::size_t Catalogue::add(const SteadyState& steady, double exponent) {
    Attractor attractor = system_->steady_attractor(steady, exponent);
    for (const LimitSet& set : limit_sets_) {
        if (!set.attractor || set.map) continue;
        const Attractor known =
            system_->steady_attractor({set.y, system_->face_of(set.y), set.error}, 0);
        if (have_same_measures(*system_, known, attractor)) return *set.attractor;
    }
    note({attractors.size(), steady.y, {}, steady.error});
    return add(std::move(attractor));
}

std::size_t Catalogue::representative(std::size_t attractor) const {
    while (united_with_[attractor] != attractor) attractor = united_with_[attractor];
    return attractor;
}

std::size_t Catalogue::widen(std::size_t attractor, const Attractor& part) {
    const std::size_t whole = representative(attractor);
    widen_extent(attractors[whole], part);
    return whole;
}

std::size_t Catalogue::unite(std::size_t a, std::size_t b) {
    const std::size_t part = representative(b);
    return united_with_[part] = widen(a, attractors[part]);
}

std::size_t Catalogue::add_region(Region region) {
    if (region.section && std::ranges::count(events_.sections, *region.section) == 0)
        events_.sections.push_back(*region.section);
    regions_.push_back(std::move(region));
    return regions_.size() - 1;
}

void Catalogue::add_region(std::optional<std::size_t> attractor, Ellipsoid ellipsoid) {
    events_.regions.push_back(std::move(ellipsoid));
    ellipsoids_.push_back(add_region({attractor, {}, {}}));
}

void Catalogue::discard(std::size_t region) {
    const auto attractor = regions_[region].attractor;
    regions_[region].is_discarded = true;
    for (Region& other : regions_) {
        if (attractor && other.attractor == attractor && is_aperiodic(attractors[*attractor]))
            other.is_discarded = true;
    }
}

bool Catalogue::has_discarded_region(std::size_t attractor) const {
    return std::ranges::any_of(regions_, [&](const Region& region) {
        return region.is_discarded && region.attractor == attractor;
    });
}

void Catalogue::discard_regions_holding(const LimitSet& set) {
    const auto is_at_risk = [&](const Region& region) {
        // An aperiodic attractor may well have saddles in it.
        return region.is_audited && !region.is_discarded && region.attractor != set.attractor &&
               (set.attractor || !is_aperiodic(attractors[region.attractor.value_or(0)]));
    };
    if (std::ranges::none_of(regions_, is_at_risk)) return;
    const auto discard_at = [&](const State& y, const std::optional<Section>& section) {
        for (std::size_t k = 0; k < regions_.size(); ++k) {
            const Region& region = regions_[k];
            if (region.section == section && is_at_risk(region) &&
                region.shape->contains(*system_, y))
                discard(k);
        }
    };
    discard_at(set.y, {});
    if (!set.map) {
        for (const Section& section : events_.sections) {
            const std::size_t i = section.variable;
            if (std::abs(set.y[i] - section.level) < least_motion * system_->scale(i))
                discard_at(set.y, section);
        }
        return;
    }
    const ReturnMap& map = *set.map;
    const auto visit = [&](Orbit& orbit, std::size_t s, const Step& step) {
        const Section& section = events_.sections[s];
        discard_at(system_->crossing(step, section).y, section);
        return section == map.section && ++orbit.streak > map.crossings;
    };
    Orbit orbit{.y = set.y};
    system_->follow(orbit, {{}, events_.sections, visit}, system_->limits.tolerance, 8 * map.work,
                    {});
}

void Catalogue::discard_shared_regions() {
    for (const LimitSet& set : limit_sets_) discard_regions_holding(set);
}

bool Catalogue::captures(Orbit& orbit, const Section* section, const Step& step) {
    const double error = section != nullptr ? system_->locate(step, *section, crossing_) : 0;
    for (std::size_t k = 0; k < regions_.size(); ++k) {
        const Region& region = regions_[k];
        if (!region.shape || region.is_discarded || (region.is_audited && orbit.is_audited) ||
            (section != nullptr ? region.section != *section : region.section.has_value()))
            continue;
        if (region.shape->captures(
                *system_, {orbit, step, k, region.section.value_or(Section{}), crossing_, error})) {
            orbit.mark = k;
            return true;
        }
    }
    return false;
}

}  // namespace omegamap
