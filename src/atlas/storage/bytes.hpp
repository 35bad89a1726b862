// Plain values to bytes and back, in this machine's byte order.
#pragma once

#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>

namespace omegamap {

template <class Value>
void append_bytes(std::string& bytes, const Value& value) {
    static_assert(std::is_trivially_copyable_v<Value>);
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

/// Removes the value from the front of `bytes`, which must hold one.
template <class Value>
Value take_bytes(std::string_view& bytes) {
    static_assert(std::is_trivially_copyable_v<Value>);
    Value value;
    std::memcpy(&value, bytes.data(), sizeof value);
    bytes.remove_prefix(sizeof value);
    return value;
}

}  // namespace omegamap
