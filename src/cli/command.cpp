#include "cli/command.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>

#include "cli/terminal/units.hpp"
#include "omegamap/error.hpp"

namespace omegamap {
namespace {

template <class Number>
std::optional<Number> read_whole_text(const std::string& text) {
    Number value{};
    const char* const last = text.data() + text.size();
    const auto [end, error] = std::from_chars(text.data(), last, value);
    if (error != std::errc() || end != last) return {};
    return value;
}

std::optional<std::uint64_t> read_count(const std::string& text) {
    if (const auto exact = read_whole_text<std::uint64_t>(text)) return exact;
    // "1.000" could be meant as a thousand.
    if (text.find_first_of("eE") == std::string::npos) return {};
    const double value = read_whole_text<double>(text).value_or(-1);
    if (!(value >= 0 && value <= 0x1p53 && value == std::floor(value))) return {};
    return static_cast<std::uint64_t>(value);
}

}  // namespace

void print_warning(const std::string& message) {
    fmt::print(stderr, "omegamap: warning: {}\n", message);
}

Option required(Option option) {
    option.is_required = true;
    return option;
}

Option flag_option(const std::string& names, bool& target, const std::string& help) {
    return {Option::Kind::flag, names, "", help, [&target](const std::string&) { target = true; }};
}

Option text_option(const std::string& names, const std::string& value, std::string& target,
                   const std::string& help) {
    return {Option::Kind::single, names, value, help, [&target, names](const std::string& text) {
                if (text.empty()) throw InputError(names + " is empty");
                target = text;
            }};
}

Option list_option(const std::string& names, const std::string& value,
                   std::vector<std::string>& target, const std::string& help) {
    return {Option::Kind::repeated, names, value, help,
            [&target](const std::string& text) { target.push_back(text); }};
}

Option whole_option(const std::string& names, std::optional<std::uint64_t>& target,
                    const std::string& help, std::uint64_t least, std::uint64_t most) {
    return {Option::Kind::single, names, "N", help, [=, &target](const std::string& text) {
                target = read_count(text);
                if (target && *target >= least && *target <= most) return;
                throw InputError(fmt::format("{} takes a whole number from {} to {}, not '{}'",
                                             names, least, most, text));
            }};
}

Option number_option(const std::string& names, std::optional<double>& target,
                     const std::string& help, double least, double most) {
    return {Option::Kind::single, names, "X", help, [=, &target](const std::string& text) {
                target = read_whole_text<double>(text);
                if (target && *target >= least && *target <= most) return;
                throw InputError(fmt::format("{} takes a number from {} to {}, not '{}'", names,
                                             least, most, text));
            }};
}

Option max_time_option(double& target, const std::string& help) {
    return {Option::Kind::single, "--max-time", "TIME",
            help + ": [DAYS-]H:MM:SS, M:SS, seconds, or 90s, 20m, 1.5h, 2d",
            [&target](const std::string& text) {
                const std::optional<double> seconds = read_duration(text);
                if (!seconds) {
                    throw InputError(fmt::format(
                        "--max-time takes a time such as 1:30:00, 90m or 45s, not '{}'", text));
                }
                target = *seconds;
            }};
}

}  // namespace omegamap
