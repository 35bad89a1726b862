#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace omegamap {

/// Keys keep their order. NaN and the infinities become null.
using Json = nlohmann::ordered_json;

/// With a final newline. A path need not be UTF-8, so bad bytes are replaced.
inline std::string json_text(const Json& value, int indent = 2) {
    return value.dump(indent, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace omegamap
