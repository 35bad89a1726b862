#pragma once

#include <cstdint>
#include <string>

#include "cli/command.hpp"
#include "survey/process/clock.hpp"

namespace omegamap {

/// Progress on standard error: a bar on a terminal, elsewhere a line now and then.
class Progress {
public:
    enum class Style { automatic, bar, lines, none };

    /// With `first_at`, it first shows after so many seconds.
    explicit Progress(Style style = Style::automatic, std::string unit = "points",
                      std::optional<double> first_at = {});
    /// Erases the bar.
    ~Progress();
    Progress(const Progress&) = delete;
    Progress& operator=(const Progress&) = delete;

    /// Cheap to call often. The rate counts from the first call.
    void show(std::uint64_t done, std::uint64_t total);

private:
    Style style_;
    std::string unit_;
    std::optional<double> first_at_;
    Stopwatch watch_;
    std::optional<std::uint64_t> first_done_;
    double shown_at_ = 0;
};

/// `--progress`
Option progress_option(Progress::Style& target);

}  // namespace omegamap
