// What the reader of an atlas must know of the release that computed it.
#pragma once

#include <optional>
#include <string>

#include "atlas/reader.hpp"

namespace omegamap {

/// A warning, with the remedy, if that release is known to give wrong labels.
std::optional<std::string> version_warning(const AtlasReader& atlas);

}  // namespace omegamap
