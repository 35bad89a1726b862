#pragma once

#include "claims/cycles/annulus.hpp"

namespace omegamap {

/// Small boxes all round an annulus, each with a point of either curve in its interior. So every
/// closed curve that goes round the hole passes through the interior of each.
std::vector<PlaneBox> boxes_across(const Annulus& annulus);

}  // namespace omegamap
