// Annuli as a witness file holds them.
#pragma once

#include <string>

#include "claims/cycles/annulus.hpp"
#include "model/text/document.hpp"

namespace omegamap {

/// A table [[annuli]] for each, which reads back exactly.
std::string write_annuli(std::span<const Annulus> annuli);

/// From the list of those tables. Checks the form alone, and throws InputError.
std::vector<Annulus> read_annuli(const Entry& list);

}  // namespace omegamap
