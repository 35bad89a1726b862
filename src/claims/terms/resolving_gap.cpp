#include "claims/terms/resolving_gap.hpp"

#include <numbers>

namespace omegamap {
namespace {

constexpr int fewest_phases = 32, most_phases = 4096;
/// An enclosure may exceed the samples by this share of their size: intervals overestimate.
constexpr double unseen_share = 0.5;

std::vector<std::size_t> slots_of_time_alone(const Tape& tape, std::size_t time) {
    std::vector<bool> reads_more(tape.slots());
    for (std::size_t i = 0; i < tape.varying; ++i) reads_more[i] = i != time;
    std::vector<std::size_t> slots;
    for (std::size_t k = tape.setup; k < tape.instructions.size(); ++k) {
        const std::size_t slot = tape.first_result() + k;
        reads_more[slot] = reads_more[tape.instructions[k].a] || reads_more[tape.instructions[k].b];
        if (!reads_more[slot]) slots.push_back(slot);
    }
    return slots;
}

}  // namespace

std::optional<double> resolving_gap(const Tape& tape, std::size_t time, const Box& parameters,
                                    double period) {
    const std::vector<std::size_t> slots = slots_of_time_alone(tape, time);
    if (slots.empty()) return period;
    Evaluator<Interval> evaluator(tape);
    evaluator.bind(parameters);
    for (int phases = fewest_phases; phases <= most_phases; phases *= 2) {
        const double gap = period / phases;
        // Over the same part of each gap.
        const auto ranges = [&](double from, double to) {
            Box result(slots.size());
            for (int k = 0; k < phases; ++k) {
                evaluator.input(time) = {(k + from) * gap, (k + to) * gap};
                evaluator.run();
                for (std::size_t i = 0; i < slots.size(); ++i) {
                    const Interval& value = evaluator.slot(slots[i]);
                    result[i] = k == 0 ? value : hull(result[i], value);
                }
            }
            return result;
        };
        const Box whole = ranges(0, 1);
        // Twice, since one set of samples may hit a pulse by chance.
        const auto shows_all = [&](double share) {
            const Box seen = ranges(share, share);
            return std::ranges::equal(whole, seen, [](const Interval& all, const Interval& part) {
                return !all.defined() ||
                       all.within(part + plus_minus(0, unseen_share * part.size()));
            });
        };
        if (shows_all(std::numbers::phi - 1) && shows_all(std::numbers::phi - 1.5)) return gap;
    }
    return {};
}

}  // namespace omegamap
