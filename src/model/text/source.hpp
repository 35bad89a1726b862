// Bytes to text, and places in that text for messages.
#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace omegamap {

struct Source {
    std::string label;  ///< the file's name
    std::string text;   ///< UTF-8 with "\n" line ends
    /// The offset of each line. An argument of a command has none, and messages give no number.
    std::vector<std::size_t> lines;
    /// The offsets of the characters that were not UTF-8, and so were taken for Windows-1252.
    std::vector<std::size_t> guesses;

    bool is_file() const { return !lines.empty(); }
};

struct Place {
    std::shared_ptr<const Source> source;
    std::size_t offset = 0;

    /// "file:line"
    std::string where() const;
    /// Throws InputError with the file, the line number, the cause, the line and a caret.
    [[noreturn]] void fail(const std::string& cause) const;
};

/// Reads no more than it takes to see that the file is too large. Throws InputError.
std::string read_bytes(const std::filesystem::path& file);

/// Takes UTF-8 and UTF-16, and any line ends. Bytes that are not UTF-8 are read as Windows-1252.
std::shared_ptr<const Source> decode(std::string_view bytes, const std::string& label);

}  // namespace omegamap
