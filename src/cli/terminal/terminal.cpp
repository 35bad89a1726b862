#include "cli/terminal/terminal.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>

namespace omegamap {
namespace {

std::string_view setting(const char* name) {
    const char* const value = std::getenv(name);
    return value ? value : "";
}

std::string colour_code(int layer, std::uint32_t colour) {
    const std::array<std::uint32_t, 3> rgb{colour >> 16, colour >> 8 & 255, colour & 255};
    if (setting("COLORTERM") == "truecolor" || setting("COLORTERM") == "24bit") {
        return fmt::format("\033[{};2;{}m", layer, fmt::join(rgb, ";"));
    }
    // xterm's cube has the levels 0, 95, 135, 175, 215 and 255.
    std::uint32_t place = 0;
    for (const std::uint32_t x : rgb)
        place = 6 * place + (x < 48 ? 0 : x < 115 ? 1 : (x - 35) / 40);
    return fmt::format("\033[{};5;{}m", layer, 16 + place);
}

/// Characters, less escape sequences.
std::size_t visible_width(std::string_view text) {
    std::size_t width = 0;
    bool is_escaped = false;
    for (const char byte : text) {
        is_escaped = is_escaped || byte == '\033';
        width += !is_escaped && (byte & 0xC0) != 0x80 ? 1 : 0;
        is_escaped = is_escaped && byte != 'm';
    }
    return width;
}

}  // namespace

bool is_terminal(std::FILE* stream) { return isatty(fileno(stream)) && setting("TERM") != "dumb"; }

std::size_t terminal_columns(std::FILE* stream) {
    winsize size{};
    return ioctl(fileno(stream), TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

bool wants_colour() {
    return setting("NO_COLOR").empty() &&
           (is_terminal(stdout) || !setting("CLICOLOR_FORCE").empty());
}

std::string foreground(std::uint32_t colour) { return colour_code(38, colour); }
std::string background(std::uint32_t colour) { return colour_code(48, colour); }

std::string printable(std::string_view text) {
    std::string clean(text);
    std::ranges::replace_if(
        clean, [](unsigned char byte) { return byte < ' ' || byte == 127; }, ' ');
    return clean;
}

std::string shell_word(const std::string& text) {
    const auto is_plain = [](unsigned char byte) {
        return std::isalnum(byte) ||
               std::string_view("/._+-=:,").find(static_cast<char>(byte)) != std::string::npos;
    };
    if (!text.empty() && std::ranges::all_of(text, is_plain)) return text;
    std::string word = "'";
    for (const char byte : text) word += byte == '\'' ? "'\\''" : std::string(1, byte);
    return word + "'";
}

std::string table_text(const std::vector<std::vector<std::string>>& rows,
                       std::string_view alignment) {
    std::vector<std::size_t> widths(alignment.size());
    for (const auto& row : rows) {
        for (std::size_t i = 0; i < row.size(); ++i) {
            widths.at(i) = std::max(widths.at(i), visible_width(row[i]));
        }
    }
    std::string text;
    for (const auto& row : rows) {
        for (std::size_t i = 0; i < row.size(); ++i) {
            const std::string padding(widths[i] - visible_width(row[i]), ' ');
            text += "  " + (alignment[i] == '<' ? row[i] + padding : padding + row[i]);
        }
        text.erase(text.find_last_not_of(' ') + 1);
        text += '\n';
    }
    return text;
}

}  // namespace omegamap
