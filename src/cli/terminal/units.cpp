#include "cli/terminal/units.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>

namespace omegamap {

std::optional<double> read_duration(std::string_view text) {
    // The marks that follow the numbers, with "." for the end, say which form this is.
    std::string marks;
    double sexagesimal = 0, days = 0;
    for (const char *at = text.data(), *last = at + text.size(); at != last;) {
        if (*at != '.' && (*at < '0' || *at > '9')) return {};
        double value = 0;
        const auto [end, error] = std::from_chars(at, last, value, std::chars_format::fixed);
        if (error != std::errc() || (marks.ends_with(':') && value >= 60)) return {};
        marks += end == last ? '.' : *end;
        if (marks == "-") {
            days = value;
        } else {
            sexagesimal = 60 * sexagesimal + value;
        }
        at = end == last ? last : end + 1;
    }
    if (text.ends_with('.')) return {};
    for (const char* form : {".", "s", ":.", "::.", "-::."}) {
        if (marks == form) return 86400 * days + sexagesimal;
    }
    if (marks == "m") return 60 * sexagesimal;
    if (marks == "h") return 3600 * sexagesimal;
    if (marks == "d") return 86400 * sexagesimal;
    return {};
}

std::string clock_text(double seconds) {
    const long long whole = std::llround(seconds);
    return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

std::string size_text(std::uint64_t bytes) {
    auto size = static_cast<double>(bytes);
    for (const char* unit : {"B", "kB", "MB", "GB"}) {
        if (size < 999.5) return fmt::format("{:.3g} {}", size, unit);
        size /= 1000;
    }
    return fmt::format("{:.1f} TB", size);
}

std::string share_text(std::uint64_t part, std::uint64_t whole) {
    const double percent =
        part == 0 ? 0 : 100 * static_cast<double>(part) / static_cast<double>(whole);
    if (part > 0 && percent < 0.1) return "<0.1%";
    if (part < whole && percent > 99.9) return ">99.9%";
    return fmt::format("{:.1f}%", percent);
}

std::string counted(std::uint64_t count, std::string_view noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string coarse_grid_text(const std::string& where) {
    return "The grid is too coarse " + where + ": raise cells in [space].";
}

}  // namespace omegamap
