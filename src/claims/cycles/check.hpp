// Proves the hypotheses of annulus.hpp. Nothing is assumed of where the curves came from.
#pragma once

#include <span>
#include <string_view>

#include "claims/cycles/annulus.hpp"
#include "model/model.hpp"

namespace omegamap {

/// The first hypothesis that could not be proved.
enum class AnnulusFlaw : std::uint8_t {
    not_planar,
    not_simple,
    clockwise,
    not_nested,
    irregular,
    outside_domain,
    equilibrium,
    not_trapping,
    overlaps,
    too_costly,
};

/// A clause about "it", the annulus.
std::string_view flaw_words(AnnulusFlaw flaw);

struct CheckedAnnuli {
    std::vector<ProvedCycle> cycles;  ///< in disjoint annuli
    std::vector<AnnulusFlaw> flaws;   ///< one for each of the other annuli
};

/// Each parameter means its shortest decimal.
CheckedAnnuli check_annuli(const Model& model, std::span<const double> parameters,
                           std::span<const Annulus> annuli, WorkLimit& work);

}  // namespace omegamap
