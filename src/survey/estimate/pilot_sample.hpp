// What a survey will cost, from a sample of its points.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "survey/points/row_evaluator.hpp"
#include "survey/process/world.hpp"

namespace omegamap {

/// Collective. The CPU seconds of each of these points; nothing if stopped.
std::optional<std::vector<double>> time_points(const World& world, RowEvaluator& evaluator,
                                               std::span<const std::uint64_t> indices,
                                               const Interrupt& stop = {});

struct PilotSample {
    std::uint64_t points = 0;  ///< that were timed
    double core_seconds = 0;   ///< for the whole survey
    double error = 0;          ///< half the width of its 95% interval, from sampling alone
    double slowest = 0;        ///< the seconds of the costliest point seen
};

/// Collective. Times points spread evenly over the survey for about `seconds`, or until the
/// answer is sharp. Rounds are never cut short, which would leave out the slow points, unless by
/// `stop`; a round so cut is not counted.
PilotSample time_pilot_sample(const World& world, const Survey& survey, double seconds,
                              const Interrupt& stop);

}  // namespace omegamap
