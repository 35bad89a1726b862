// Text for people.
#pragma once

#include <cstdint>
#include <cstdio>
#include <string>
#include <string_view>
#include <vector>

namespace omegamap {

bool is_terminal(std::FILE* stream);
/// 80 if unknown.
std::size_t terminal_columns(std::FILE* stream);
/// On a terminal unless NO_COLOR is set; elsewhere only if CLICOLOR_FORCE is.
bool wants_colour();

/// The escape sequence for 0xRRGGBB, or for the nearest colour that the terminal has.
std::string foreground(std::uint32_t colour);
std::string background(std::uint32_t colour);
inline constexpr std::string_view plain_colours = "\033[0m";

/// Users' text without its control characters.
std::string printable(std::string_view text);
/// One word to a shell.
std::string shell_word(const std::string& text);

/// Indented lines in aligned columns. `alignment` has '<' or '>' for each.
std::string table_text(const std::vector<std::vector<std::string>>& rows,
                       std::string_view alignment);

}  // namespace omegamap
