#pragma once

#include "claims/cycles/annulus.hpp"
#include "claims/cycles/rotated_field.hpp"

namespace omegamap {

/// An annulus round the field's cycle that the flow seems to enter at about this angle, in
/// radians. A smaller angle gives a narrower one, with more arcs. It is yet to be checked.
std::optional<Annulus> annulus_round(RotatedField& field, double angle);

}  // namespace omegamap
