#pragma once

#include <optional>
#include <string>

#include "model/survey.hpp"

namespace omegamap {

/// The first thing that would make the two surveys' data differ, in words. Comments, titles,
/// spacing and search ranges do not count.
std::optional<std::string> survey_difference(const Survey& stored, const Survey& given);

}  // namespace omegamap
