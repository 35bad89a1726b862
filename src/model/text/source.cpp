#include "model/text/source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <system_error>

#include "expr/text/unicode.hpp"
#include "model/limits.hpp"
#include "omegamap/error.hpp"

namespace omegamap {
namespace {

/// Bytes of a long line that a message shows on each side of the caret.
constexpr std::size_t shown_context = 100;
/// A cause that quotes more of the input than this many bytes is cut short.
constexpr std::size_t longest_cause = 1000;
constexpr char32_t replacement_character = U'\ufffd';

/// Safe to send to a terminal, with as many characters as before.
std::string printable(std::string_view text) {
    std::string result;
    for (std::size_t offset = 0; offset < text.size();) {
        const auto [code, size, valid] = character_at(text, offset);
        const bool control = code < ' ' || (code >= 0x7f && code < 0xa0);
        append_utf8(result, code == '\t' ? ' ' : control || !valid ? replacement_character : code);
        offset += size;
    }
    return result;
}

std::size_t start_of_character(std::string_view text, std::size_t offset) {
    while (offset > 0 && offset < text.size() && count_characters(text.substr(offset, 1)) == 0) {
        --offset;
    }
    return offset;
}

std::string from_utf16(std::string_view bytes, bool big_endian) {
    const auto unit = [&](std::size_t i) -> char32_t {
        if (i + 1 >= bytes.size()) return replacement_character;
        return static_cast<unsigned char>(bytes[big_endian ? i : i + 1]) << 8 |
               static_cast<unsigned char>(bytes[big_endian ? i + 1 : i]);
    };
    std::string text;
    for (std::size_t i = 0; i < bytes.size(); i += 2) {
        char32_t code = unit(i);
        if (code >> 10 == 0xd800 >> 10 && unit(i + 2) >> 10 == 0xdc00 >> 10) {
            i += 2;
            code = 0x10000 + ((code & 0x3ff) << 10 | (unit(i) & 0x3ff));
        }
        append_utf8(text, code >> 11 == 0xd800 >> 11 ? replacement_character : code);
    }
    return text;
}

std::string from_bytes(std::string_view bytes, std::vector<std::size_t>& guesses) {
    // Windows-1252 differs from Unicode at these 32 codes.
    constexpr std::u32string_view windows =
        U"€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ";
    static_assert(windows.size() == 32);
    std::string text;
    // Legacy bytes may be UTF-8 by chance, so a whole line or comment is one or the other.
    while (!bytes.empty()) {
        const std::string_view part = bytes.substr(0, bytes.find_first_of("#\n", 1));
        bytes.remove_prefix(part.size());
        if (is_utf8(part)) {
            text += part;
            continue;
        }
        for (const unsigned char byte : part) {
            if (byte >= 0x80) guesses.push_back(text.size());
            append_utf8(text, byte >= 0x80 && byte < 0xa0 ? windows[byte - 0x80] : byte);
        }
    }
    return text;
}

std::string with_plain_line_ends(std::string_view text) {
    if (text.starts_with("\ufeff")) text.remove_prefix(3);
    if (text.ends_with('\x1a')) text.remove_suffix(1);  // the end-of-file mark of DOS
    std::string result;
    for (std::size_t i = 0; i < text.size(); ++i) {
        if (text.substr(i, 2) != "\r\n") result += text[i] == '\r' ? '\n' : text[i];
    }
    return result;
}

void check_file_size(std::string_view bytes, const std::string& label) {
    if (bytes.size() <= max_file_bytes) return;
    throw InputError(fmt::format("{}: the file is too large: the limit on file size is {} bytes",
                                 label, max_file_bytes));
}

}  // namespace

std::string Place::where() const {
    if (!source->is_file()) return source->label;
    const auto& lines = source->lines;
    return fmt::format("{}:{}", source->label,
                       std::upper_bound(lines.begin(), lines.end(), offset) - lines.begin());
}

void Place::fail(const std::string& cause) const {
    const std::string_view text = source->text;
    const std::size_t caret = start_of_character(text, std::min(offset, text.size()));
    const std::size_t line = text.substr(0, caret).rfind('\n') + 1;
    const std::size_t line_end = std::min(text.find('\n', caret), text.size());
    const std::size_t begin =
        start_of_character(text, caret - std::min(caret - line, shown_context));
    const std::size_t end = start_of_character(text, std::min(line_end, caret + shown_context));
    const std::string before =
        (begin > line ? "..." : "") + printable(text.substr(begin, caret - begin));
    throw InputError(fmt::format(
        "{}: {}{}\n    {}{}{}\n    {}^", where(), printable(cause.substr(0, longest_cause)),
        cause.size() > longest_cause ? "..." : "", before,
        printable(text.substr(caret, end - caret)), end < line_end ? "..." : "",
        std::string(count_characters(before), ' ')));
}

std::string read_bytes(const std::filesystem::path& file) {
    std::error_code ignored;
    if (std::filesystem::is_directory(file, ignored)) {
        throw InputError(file.string() + ": this is a folder, not a file");
    }
    std::ifstream stream(file, std::ios::binary);
    std::string bytes(max_file_bytes + 1, '\0');
    if (stream) stream.read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
    if (!stream.is_open() || stream.bad()) {
        throw InputError(fmt::format("{}: cannot read the file: {}", file.string(),
                                     std::generic_category().message(errno)));
    }
    return bytes.substr(0, static_cast<std::size_t>(stream.gcount()));
}

std::shared_ptr<const Source> decode(std::string_view bytes, const std::string& label) {
    check_file_size(bytes, label);
    const bool two = bytes.size() >= 2;
    const bool big_endian = bytes.starts_with("\xfe\xff") || (two && bytes[0] == 0);
    const bool wide = big_endian || bytes.starts_with("\xff\xfe") || (two && bytes[1] == 0);
    std::vector<std::size_t> guesses;
    std::string text = wide ? with_plain_line_ends(from_utf16(bytes, big_endian))
                            : from_bytes(with_plain_line_ends(bytes), guesses);
    if (text.find('\0') != std::string::npos) {
        throw InputError(label + ": this is not a text file in UTF-8 or UTF-16");
    }
    // An atlas holds the decoded text, which must be readable in its turn.
    check_file_size(text, label);
    std::vector<std::size_t> lines{0};
    for (std::size_t i = 0; i < text.size(); ++i) {
        if (text[i] == '\n') lines.push_back(i + 1);
    }
    return std::make_shared<const Source>(
        Source{label, std::move(text), std::move(lines), std::move(guesses)});
}

}  // namespace omegamap
