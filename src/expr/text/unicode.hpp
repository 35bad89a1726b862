// The characters of formulas that were typeset rather than typed.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace omegamap {

struct Character {
    char32_t code = 0;     ///< 0 at the end of the text
    std::size_t size = 0;  ///< in bytes
    bool valid = true;     ///< if not, `code` is one byte that is not UTF-8
};

Character character_at(std::string_view text, std::size_t offset);
bool is_utf8(std::string_view text);
void append_utf8(std::string& text, char32_t code);
std::size_t count_characters(std::string_view text);

/// The keyboard form of a typeset space, sign, quote, letter or subscript; otherwise `code`.
char32_t plain(char32_t code);
/// The same for each character, with ligatures taken apart and invisible characters dropped.
std::string plain(std::string_view text);

/// A character of no width, which means nothing.
bool is_invisible(char32_t code);
/// A Latin, Greek, Cyrillic or East Asian letter, or the underscore.
bool is_letter(char32_t code);
constexpr bool is_digit(char32_t code) { return code >= '0' && code <= '9'; }

}  // namespace omegamap
