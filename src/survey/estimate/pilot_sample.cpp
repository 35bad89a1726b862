#include "survey/estimate/pilot_sample.hpp"

#include <algorithm>
#include <cmath>

#include "atlas/storage/bytes.hpp"
#include "survey/parallel/parallel_map.hpp"
#include "survey/process/clock.hpp"

namespace omegamap {
namespace {

/// The fewest points whose spread says anything.
constexpr std::uint64_t first_round = 32;
/// Much of the cost may lie in a thousandth of the points, so fewer than this are never enough...
constexpr std::uint64_t trusted_points = 4096;
/// ...and beyond it this relative error is less than the differences between machines.
constexpr double sharp_error = 0.05;
/// Where points are slow, a pilot that has run this long settles for less.
constexpr double patient_seconds = 15, fair_error = 0.1;
constexpr std::uint64_t fair_points = 512;
/// Bounds the memory.
constexpr std::uint64_t largest_pilot = 1 << 20;

}  // namespace

std::optional<std::vector<double>> time_points(const World& world, RowEvaluator& evaluator,
                                               std::span<const std::uint64_t> indices,
                                               const Interrupt& stop) {
    const auto time_point = [&](std::size_t thread, std::uint64_t item,
                                const Interrupt& interrupt) -> std::optional<std::string> {
        evaluator.prepare(thread);
        const double before = thread_seconds();
        if (!evaluator.row(thread, indices[item], interrupt)) return {};
        std::string cost;
        append_bytes(cost, thread_seconds() - before);
        return cost;
    };
    const MapResults timed = parallel_map(world, indices.size(), time_point, stop);
    if (timed.stopped) return {};
    std::vector<double> costs;
    for (const std::optional<std::string>& result : timed.results) {
        std::string_view bytes = *result;
        costs.push_back(take_bytes<double>(bytes));
    }
    return costs;
}

PilotSample time_pilot_sample(const World& world, const Survey& survey, double seconds,
                              const Interrupt& stop) {
    RowEvaluator evaluator(survey, world.threads());
    const Sampling sampling(survey);
    const std::uint64_t points = evaluator.layout().points;
    PilotSample pilot;
    const Stopwatch watch;
    double sum = 0, squares = 0;
    for (std::uint64_t round = std::min(first_round, points); round > 0;) {
        const std::vector<std::uint64_t> indices = sampling.scattered(pilot.points + round);
        const auto costs = time_points(world, evaluator, std::span(indices).last(round), stop);
        if (!costs) break;
        for (const double cost : *costs) {
            sum += cost;
            squares += cost * cost;
            pilot.slowest = std::max(pilot.slowest, cost);
        }
        pilot.points += round;
        const auto n = static_cast<double>(pilot.points), all = static_cast<double>(points);
        const double variance = std::max(squares - sum * sum / n, 0.0) / std::max(n - 1, 1.0);
        pilot.core_seconds = all * sum / n;
        pilot.error = 1.96 * all * std::sqrt(variance / n * (1 - n / all));
        if (pilot.points >= trusted_points && pilot.error < sharp_error * pilot.core_seconds) break;
        // At most as many again, and only if the time left is enough for a good part of that.
        const double affordable = std::min(n * (seconds / watch.seconds() - 1), n);
        round = affordable < n / 8 ? 0 : static_cast<std::uint64_t>(affordable);
        if (watch.seconds() > patient_seconds && pilot.points >= fair_points &&
            pilot.error < fair_error * pilot.core_seconds) {
            round = 0;
        }
        round = std::min(round, std::min(largest_pilot, points) - pilot.points);
        round = std::stoull(world.broadcast(std::to_string(round)));
    }
    return pilot;
}

}  // namespace omegamap
