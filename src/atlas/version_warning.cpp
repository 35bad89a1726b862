#include "atlas/version_warning.hpp"

namespace omegamap {

std::optional<std::string> version_warning(const AtlasReader& atlas) {
    if (atlas.program_version() != "0.1.0") return {};
    return "omegamap 0.1.0 computed this atlas, or began it, so it may hold wrong labels for "
           "models other than the built-in ones. Resuming keeps those labels. To compute it "
           "again: omegamap run OLD.h5 -o NEW.h5";
}

}  // namespace omegamap
