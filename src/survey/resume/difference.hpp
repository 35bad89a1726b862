#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "model/survey.hpp"

namespace omegamap {

struct StressPlan;

/// What is said, and its value. A list of names comes before the facts about its members, so two
/// lists of facts line up until the first difference.
using Facts = std::vector<std::pair<std::string, std::string>>;

/// All that the result of a stress test depends on.
Facts stress_facts(const Model& model, const StressPlan& plan);

/// The first thing that would make the two surveys' data differ, in words. Comments, titles,
/// spacing and search ranges do not count.
std::optional<std::string> survey_difference(const Survey& stored, const Survey& given);

}  // namespace omegamap
