#include "cli/terminal/progress.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "cli/terminal/terminal.hpp"
#include "cli/terminal/units.hpp"
#include "omegamap/error.hpp"

namespace omegamap {
namespace {

constexpr double bar_seconds = 0.1;
/// Lines come less often as the job goes on, so that a day's log stays readable.
constexpr double first_line_seconds = 5, last_line_seconds = 300;
constexpr std::size_t widest_bar = 30;

}  // namespace

Progress::Progress(Style style, std::string unit, std::optional<double> first_at)
    : style_(style), unit_(std::move(unit)), first_at_(first_at) {
    if (style == Style::automatic) style_ = is_terminal(stderr) ? Style::bar : Style::lines;
}

Progress::~Progress() {
    if (style_ == Style::bar && shown_at_ > 0) std::fputs("\r\033[K", stderr);
}

void Progress::show(std::uint64_t done, std::uint64_t total) {
    if (!first_done_) {
        first_done_ = done;
        watch_ = {};
    }
    const double now = watch_.seconds();
    const double gap = style_ == Style::bar
                           ? bar_seconds
                           : std::clamp(now / 4, first_line_seconds, last_line_seconds);
    if (style_ == Style::none ||
        now < (shown_at_ == 0 ? first_at_.value_or(gap) : shown_at_ + gap) || total == 0)
        return;
    shown_at_ = now;

    const double rate = (static_cast<double>(done) - static_cast<double>(*first_done_)) / now;
    std::string text =
        fmt::format("{:>6}  {} of {} {}", share_text(done, total), done, total, unit_);
    if (rate > 0) {
        text += fmt::format(", {:.{}f}/s, {} left", rate, rate < 10 ? 2 : 0,
                            clock_text(static_cast<double>(total - done) / rate));
    }
    if (style_ == Style::lines) return fmt::print(stderr, "{}\n", text);
    // A line that wrapped could not be drawn over.
    const std::size_t columns = terminal_columns(stderr) - 1;
    if (text.size() + 3 < columns) {
        const std::size_t width = std::min(columns - text.size() - 3, widest_bar);
        text = fmt::format("[{:{}}] {}", std::string(width * done / total, '#'), width, text);
    }
    fmt::print(stderr, "\r{}\033[K", text.substr(0, columns));
}

Option progress_option(Progress::Style& target) {
    return {
        Option::Kind::single, "--progress", "STYLE",
        "auto, bar, lines or none; auto draws a bar on a terminal, which mpirun hides",
        [&target](const std::string& text) {
            constexpr std::array names{"auto", "bar", "lines", "none"};
            const auto* const found = std::find(names.begin(), names.end(), text);
            if (found == names.end()) {
                throw InputError("--progress takes auto, bar, lines or none, not '" + text + "'");
            }
            target = static_cast<Progress::Style>(found - names.begin());
        }};
}

}  // namespace omegamap
