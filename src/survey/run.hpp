#pragma once

#include "model/survey.hpp"
#include "omegamap/run.hpp"
#include "survey/process/world.hpp"

namespace omegamap {

/// Collective. Only the root reads the files, so all ranks surely have the same survey.
Survey load_survey(const World& world, const std::filesystem::path& file);

/// Collective: see omegamap/run.hpp.
RunProgress run_survey(const World& world, const std::filesystem::path& survey,
                       const std::filesystem::path& atlas, const RunOptions& options);

}  // namespace omegamap
