// Files to checked values. Everything here throws InputError, naming file, line and cause.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "model/model.hpp"
#include "model/survey.hpp"

namespace omegamap {

/// A built-in model by its name, or a file by its path relative to `folder`.
Model load_model(const std::string& name, const std::filesystem::path& folder = {});
/// `file` labels messages and anchors a relative `extends`.
Model parse_model(std::string_view text, const std::filesystem::path& file = "model");

Survey load_survey(const std::filesystem::path& file);
/// The survey of the texts that an atlas holds: `Survey::text` and `Model::text`.
Survey parse_survey(std::string_view survey_text, std::string_view model_text);

/// The model's defaults with assignments such as "A=4" or "D=1/3" applied.
std::vector<double> assign_parameters(const Model& model, std::span<const std::string> assignments);

struct BuiltIn {
    std::string_view name;
    std::string_view text;
};

/// The files of models/, in order of name.
std::span<const BuiltIn> built_in_models();

}  // namespace omegamap
