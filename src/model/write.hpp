#pragma once

#include <string>
#include <string_view>

#include "model/model.hpp"

namespace omegamap {

/// A model file that reads back as this model and needs no other file. `Model::text` is not used.
std::string write_model(const Model& model);

/// As files spell it.
inline const char* name(Scale scale) { return scale == Scale::log ? "log" : "linear"; }

/// A TOML string, quotes included.
std::string toml_string(std::string_view text);
/// A TOML key: in quotes only if it must be, as a Greek name must.
std::string toml_key(std::string_view name);
/// A TOML number that reads back as exactly this value.
std::string toml_number(double value);

}  // namespace omegamap
