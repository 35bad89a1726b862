#include "outcome/census/rough_approach.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "flow/rough_integrator.hpp"
#include "outcome/census/mixed_cells.hpp"

namespace omegamap {
namespace {

constexpr std::int32_t pending = StartRecord::pending;
/// Fewer starts do not repay the pilot sample and the audit.
constexpr std::size_t fewest_starts = 128;
/// One vector of lanes, of which the slowest need not be waited for.
constexpr std::size_t pilots = 8, spared_pilots = 1;

Orbits pointers_to(std::vector<Orbit>& orbits) {
    Orbits all;
    all.reserve(orbits.size());
    for (Orbit& orbit : orbits) all.push_back(&orbit);
    return all;
}

/// The starts as columns, in units of the spread of each level. None if single precision would
/// blur them.
std::optional<Matrix> spread_out(const DynamicalSystem& system, StartRecords& records,
                                 const Orbits& all) {
    Matrix starts(system.size, all.size());
    for (Eigen::Index k = 0; k < starts.cols(); ++k) {
        const Orbit& orbit = *all[static_cast<std::size_t>(k)];
        if (k >= static_cast<Eigen::Index>(pilots)) {
            starts.col(k) = Vector::Map(orbit.y.data(), starts.rows());
        } else {
            starts.col(k) = Vector::Map(records.start_of(orbit).data(), starts.rows());
        }
    }
    for (std::size_t i = 0; i < system.size; ++i) {
        auto row = starts.row(static_cast<Eigen::Index>(i));
        const double spread = row.maxCoeff() - row.minCoeff();
        if (row.minCoeff() < unresolved_depth ||
            (spread > 0 && spread < least_rough_spread * system.scale(i)))
            return {};
        if (spread > 0) row /= spread;
    }
    return starts;
}

}  // namespace

bool RoughApproach::is_allowed() {
    const Numerics& numerics = system_.numerics;
    return numerics.shortcuts && !numerics.second_opinion && !has_failed_ &&
           all_.size() >= fewest_starts && catalogue_.folds == 0 &&
           numerics.tolerance > rough_tolerance / most_roughening &&
           numerics.tolerance < rough_tolerance / 10 && system_.rough() != nullptr;
}

std::int32_t RoughApproach::captor(const Orbit& orbit) const {
    if (orbit.halt != Halt::region && orbit.halt != Halt::section) return pending;
    const auto attractor = catalogue_.region(catalogue_.region_of(orbit)).attractor;
    return attractor && system_.face_of(orbit.y).gone == 0 ? static_cast<std::int32_t>(*attractor)
                                                           : pending;
}

std::optional<std::uint64_t> RoughApproach::send_pilots() {
    Orbits left(all_.begin(), all_.begin() + pilots);
    rounds_.settle(left, pilot_work_, spared_pilots);
    std::vector<std::uint64_t> works;
    // The first has led the search, which is in its work.
    for (const Orbit* orbit : std::span(all_).subspan(1, pilots - 1)) {
        if (captor(*orbit) != pending) works.push_back(orbit->work);
    }
    if (2 * works.size() < pilots || catalogue_.folds > 0) return {};
    std::ranges::sort(works);
    rounds_.expect_work(works[works.size() / 2]);
    return works[works.size() / 2];
}

RoughApproach::Places RoughApproach::approach() {
    const auto precise_work = send_pilots();
    if (!precise_work) return {};
    RoughIntegrator& integrator = *system_.rough();
    Orbits going(all_.begin() + pilots, all_.end());
    std::set<const Orbit*> scouts;
    // Those that no region catches may be bound for another attractor, which some go on to find.
    for (bool goes_on = integrator.choose(going, catalogue_.events(), *precise_work); goes_on;) {
        const std::size_t known = catalogue_.attractors.size();
        integrator.run(going, catalogue_.events(), *precise_work);
        std::erase_if(going, [](const Orbit* orbit) { return orbit->halt != Halt::none; });
        const auto last = going.size() > 2 * pilots ? going.begin() + pilots : going.end();
        Orbits ahead(going.begin(), last);
        scouts.insert(going.begin(), last);
        going.erase(going.begin(), last);
        rounds_.settle(ahead, pilot_work_);
        goes_on = !going.empty() && catalogue_.attractors.size() > known;
    }
    Places late;
    for (std::size_t k = pilots; k < all_.size(); ++k) {
        Orbit& orbit = *all_[k];
        rough_[k].fate = captor(orbit);
        records_[orbit.id] = {};
        if (rough_[k].fate == pending && orbit.work > 0) records_.launch(orbit, orbit.id);
        if (rough_[k].fate != pending && scouts.contains(&orbit)) late.push_back(k);
    }
    return late;
}

RoughApproach::Places RoughApproach::audited() const {
    std::map<std::int32_t, Places> by_fate;
    Places places;
    for (std::size_t k = 0; k < all_.size(); ++k) {
        if (rough_[k].fate == pending) continue;
        by_fate[rough_[k].fate].push_back(k);
        if (1 - records_.chance(*all_[k]) < rough_audited_share) places.push_back(k);
    }
    const auto haste = [&](std::size_t k) {
        return system_.forced() ? -static_cast<double>(all_[k]->work) : -all_[k]->t;
    };
    for (auto& [fate, arrivals] : by_fate) {
        // The first is shown as the attractor's example.
        places.push_back(arrivals.front());
        const auto last =
            arrivals.begin() + std::min<std::ptrdiff_t>(slowest_audited, std::ssize(arrivals));
        std::ranges::partial_sort(arrivals, last, {}, haste);
        places.insert(places.end(), arrivals.begin(), last);
    }
    return places;
}

RoughApproach::Places RoughApproach::near_other_basins(const Matrix& starts) const {
    std::vector<std::optional<std::int32_t>> labels(all_.size());
    for (std::size_t k = 0; k < all_.size(); ++k) {
        const std::int32_t fate =
            rough_[k].fate != pending ? rough_[k].fate : records_[all_[k]->id].fate;
        if (fate != pending) labels[k] = records_.representative(fate);
    }
    Places places = in_mixed_cells(starts, labels);
    std::erase_if(places,
                  [&](std::size_t k) { return rough_[k].fate == pending || rough_[k].kept; });
    return places;
}

void RoughApproach::check(const Places& places, const Follow& precisely) {
    for (const std::size_t k : places) {
        if (rough_[k].kept) continue;
        rough_[k].kept = *all_[k];
        records_.launch(*all_[k], all_[k]->id);
    }
    Orbits open;
    for (std::size_t k = 0; k < all_.size(); ++k) {
        if (rough_[k].fate == pending || rough_[k].kept) open.push_back(all_[k]);
    }
    precisely(std::move(open));
}

bool RoughApproach::is_confirmed(std::size_t place) const {
    return records_.is_same_attractor(records_[all_[place]->id].fate, rough_[place].fate);
}

/// Whether the precise steps' own errors decide where many starts go: a start moved by that much
/// then arrives elsewhere, or at quite another time.
bool RoughApproach::transients_are_chaotic() {
    std::vector<Orbit> twins;
    for (std::size_t k = pilots; k < all_.size() && twins.size() < 2 * twin_pairs; ++k) {
        const State start = records_.start_of(*all_[k]);
        twins.push_back({.y = start});
        twins.push_back({.y = system_.perturbed(start, system_.everything(),
                                                return_tolerances * system_.limits.tolerance, k)});
    }
    system_.advance(pointers_to(twins), catalogue_.events(), system_.limits.tolerance, pilot_work_);
    std::size_t parted = 0;
    for (std::size_t k = 0; k < twins.size(); k += 2) {
        const Orbit &a = twins[k], &b = twins[k + 1];
        const auto [least, most] = std::minmax(a.work, b.work);
        parted += captor(a) != captor(b) || most > least + least / 16 ? 1 : 0;
    }
    return parted >= least_parted_twins;
}

/// Whether chaos, and no error that always goes one way, has taken a rough orbit elsewhere: rough
/// orbits from beside its start then arrive at quite different times.
bool RoughApproach::is_scattered(std::size_t place) {
    const State start = records_.start_of(*all_[place]);
    std::vector<Orbit> copies;
    for (std::size_t k = 0; k < scattered_copies; ++k) {
        copies.push_back({.y = system_.perturbed(start, system_.everything(),
                                                 static_cast<double>(k + 1) * rough_tolerance, k)});
    }
    system_.rough()->run(pointers_to(copies), catalogue_.events(), pilot_work_);
    const auto [first, last] = std::ranges::minmax(copies, {}, &Orbit::work);
    return last.work > first.work + first.work / 4;
}

bool RoughApproach::differ_by_chance() {
    // Chaos that lasts would part the pairs, whatever the transients do.
    if (std::ranges::any_of(catalogue_.attractors, is_aperiodic) || !have_same_attractors())
        return false;
    std::size_t tested = 0;
    for (std::size_t k = 0; k < all_.size() && tested < most_tested_misses; ++k) {
        if (!rough_[k].kept || is_confirmed(k)) continue;
        if (!is_scattered(k)) return false;
        ++tested;
    }
    return transients_are_chaotic();
}

/// Whether the precise starts, all decided, reach those attractors that the rough ones do.
bool RoughApproach::have_same_attractors() const {
    std::set<std::int32_t> rough, precise, shown;
    for (std::size_t k = 0; k < all_.size(); ++k) {
        const Rough& entry = rough_[k];
        const std::int32_t fate = records_.representative(records_[all_[k]->id].fate);
        if (entry.fate != pending) rough.insert(records_.representative(entry.fate));
        if (entry.fate == pending || entry.kept) precise.insert(fate);
        if (entry.fate == pending || (entry.kept && is_confirmed(k))) shown.insert(fate);
    }
    return rough == precise && rough == shown;
}

/// A start that was chosen for its rough fate keeps it, or the shares would be biased.
void RoughApproach::accept() {
    for (std::size_t k = 0; k < all_.size(); ++k) {
        Rough& entry = rough_[k];
        if (entry.fate == pending || (entry.kept && is_confirmed(k))) continue;
        if (entry.kept) *all_[k] = std::move(*entry.kept);
        records_[all_[k]->id] = {.is_rough = true};
        rounds_.resolve(*all_[k]);
    }
}

void RoughApproach::settle(const Orbits& all, std::uint64_t pilot_work, const Follow& precisely) {
    all_ = all;
    pilot_work_ = pilot_work;
    const auto starts = is_allowed() ? spread_out(system_, records_, all) : std::nullopt;
    if (!starts) return precisely(all);
    rough_.assign(all.size(), {});
    Places places = approach();
    std::ranges::copy(near_other_basins(*starts), std::back_inserter(places));
    std::ranges::copy(audited(), std::back_inserter(places));
    // The precise steps may find more attractors, and so more edges of basins.
    bool agree = true;
    do {
        check(places, precisely);
        agree = std::ranges::all_of(places, [&](std::size_t k) { return is_confirmed(k); });
        places = near_other_basins(*starts);
    } while (agree && !places.empty());
    if (catalogue_.folds == 0 && (agree || differ_by_chance())) return accept();

    has_failed_ = true;
    places.clear();
    for (std::size_t k = 0; k < all.size(); ++k) {
        if (rough_[k].fate != pending) places.push_back(k);
    }
    check(places, precisely);
}

}  // namespace omegamap
