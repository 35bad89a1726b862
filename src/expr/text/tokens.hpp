#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace omegamap {

struct Token {
    enum class Kind { number, name, symbol, superscript, end };
    Kind kind = Kind::end;
    std::string text;  ///< in its plain spelling; `and`, `or` and `not` are symbols
    std::size_t offset = 0;
    std::size_t end = 0;
};

/// The last token is of kind `end`. Throws SyntaxError.
std::vector<Token> tokens_of(std::string_view text);

}  // namespace omegamap
