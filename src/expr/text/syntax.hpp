// What the parser and the printer agree on: how operations are spelt and how tightly they bind.
#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <string_view>

#include "expr/op.hpp"
#include "omegamap/error.hpp"

namespace omegamap {

/// The message is the cause alone: the caller knows where the text came from.
class SyntaxError : public InputError {
public:
    SyntaxError(std::size_t offset, const std::string& cause)
        : InputError(cause), offset_(offset) {}
    /// Bytes into the text.
    std::size_t offset() const { return offset_; }

private:
    std::size_t offset_;
};

inline constexpr std::string_view decimal_comma =
    "this looks like a decimal comma; write a point, and no commas in numbers";

/// From the loosest to the tightest.
enum class Binding { any, either, both, denial, comparison, sum, product, sign, power, atom };

constexpr Binding tighter(Binding binding) { return Binding(static_cast<int>(binding) + 1); }

struct Spelling {
    std::string_view text;
    Op op;
    Binding binding = Binding::atom;
};

inline constexpr std::array<Spelling, 13> infix_operators{{
    {"or", Op::logical_or, Binding::either},
    {"and", Op::logical_and, Binding::both},
    {"<", Op::less, Binding::comparison},
    {"<=", Op::less_equal, Binding::comparison},
    {">", Op::greater, Binding::comparison},
    {">=", Op::greater_equal, Binding::comparison},
    {"==", Op::equal, Binding::comparison},
    {"!=", Op::not_equal, Binding::comparison},
    {"+", Op::add, Binding::sum},
    {"-", Op::subtract, Binding::sum},
    {"*", Op::multiply, Binding::product},
    {"/", Op::divide, Binding::product},
    {"^", Op::power, Binding::power},
}};

/// The first spelling of each is the one printed.
inline constexpr std::array<Spelling, 11> standard_functions{{
    {"exp", Op::exp},
    {"log", Op::log},
    {"ln", Op::log},
    {"sqrt", Op::sqrt},
    {"sin", Op::sin},
    {"cos", Op::cos},
    {"tan", Op::tan},
    {"tanh", Op::tanh},
    {"abs", Op::abs},
    {"min", Op::min},
    {"max", Op::max},
}};

template <std::size_t size>
constexpr const Spelling* spelt(const std::array<Spelling, size>& table, std::string_view text) {
    for (const Spelling& entry : table) {
        if (entry.text == text) return &entry;
    }
    return nullptr;
}

template <std::size_t size>
constexpr const Spelling* spelt(const std::array<Spelling, size>& table, Op op) {
    for (const Spelling& entry : table) {
        if (entry.op == op) return &entry;
    }
    return nullptr;
}

}  // namespace omegamap
