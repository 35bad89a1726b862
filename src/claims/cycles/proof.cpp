#include "claims/cycles/proof.hpp"

#include <deque>

#include "claims/cycles/construction.hpp"
#include "claims/cycles/planar_field.hpp"

namespace omegamap {
namespace {

/// The angles tried are 1/4, 1/16, and so on to 6e-8, where a lap can no longer be closed well
/// enough. A cycle needs one below about a hundredth of 1 less its Floquet multiplier.
constexpr int angles_tried = 12;
/// Once every cycle is proved, narrower annuli only sharpen bounds: this many, by a thousand.
constexpr int most_sharpenings = 5;
/// So many of the largest annuli fit in a file.
constexpr std::size_t most_annuli = 6;
/// Each about two seconds: in interval operations, and in the units of a `Meter`.
constexpr std::uint64_t checking_work = 150'000'000, building_work = 20'000'000;
/// Another C library rounds differently, and a check may then need more halvings.
constexpr std::uint64_t rechecking_factor = 4;

}  // namespace

std::vector<ProvedCycle> prove_cycles(
    const Model& model, std::span<const double> parameters, const Portrait& portrait,
    const std::function<bool(const std::vector<ProvedCycle>&)>& suffices) {
    if (!is_planar(model)) return {};
    Meter meter;
    std::deque<RotatedField> fields;
    for (const Attractor& attractor : portrait.attractors) {
        if (attractor.outcome != Outcome::limit_cycle || fields.size() == most_annuli) continue;
        fields.emplace_back(model, parameters, attractor, meter);
    }
    WorkLimit work(checking_work);
    for (int k = 1, sharpenings = 0; k <= angles_tried && sharpenings <= most_sharpenings; ++k) {
        std::vector<Annulus> annuli;
        for (RotatedField& field : fields) {
            if (work.is_spent() || meter.work() > building_work) break;
            if (auto annulus = annulus_round(field, std::ldexp(1.0, -2 * k))) {
                annuli.push_back(std::move(*annulus));
            }
        }
        if (annuli.empty()) continue;
        std::vector<ProvedCycle> cycles = check_annuli(model, parameters, annuli, work).cycles;
        if (!cycles.empty() && suffices(cycles)) return cycles;
        if (cycles.size() == fields.size()) ++sharpenings;
    }
    return {};
}

CheckedAnnuli recheck_annuli(const Model& model, std::span<const double> parameters,
                             std::span<const Annulus> annuli) {
    WorkLimit work(rechecking_factor * checking_work);
    return check_annuli(model, parameters, annuli, work);
}

}  // namespace omegamap
