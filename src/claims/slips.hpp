// Claims that are probably not worded as they were meant. They still load, with a warning.
#pragma once

#include <string>
#include <vector>

#include "model/model.hpp"

namespace omegamap {

/// For each claim, a sentence about each slip. Throws InputError if a claim makes no sense.
std::vector<std::vector<std::string>> slips_of_wording(const Model& model);

/// Each of those sentences with its claim's place and id.
std::vector<std::string> warnings_of_wording(const Model& model);

}  // namespace omegamap
