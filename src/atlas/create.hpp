#pragma once

#include <filesystem>

#include "model/survey.hpp"

namespace omegamap {

/// Makes the whole file, with every point pending and its disk space taken; from then on only
/// points' values change. Whatever was at `path` is replaced in one step, or else left as it was.
/// One process calls this, holding the AtlasLock.
void create_atlas(const std::filesystem::path& path, const Survey& survey);

}  // namespace omegamap
