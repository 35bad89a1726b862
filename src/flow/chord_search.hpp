#pragma once

#include <span>

#include "expr/evaluator.hpp"
#include "expr/slope_evaluator.hpp"
#include "flow/meter.hpp"
#include "flow/native/native_evaluator.hpp"
#include "flow/system.hpp"

namespace omegamap {

/// Encloses the outputs of a tape all along a chord, by bisection, to find a narrow peak in one.
class ChordSearch {
public:
    /// Both must outlive the search.
    ChordSearch(const Tape& tape, Meter& meter);

    void bind(std::span<const double> parameters);
    /// The tape's varying inputs go from `origin` to `origin` + `change`. Returns the size of each
    /// output there: the largest of a few samples.
    const State& lay(const State& origin, const State& change);
    /// A peak counts only if it is higher than the output's floor, which may be infinite.
    bool finds_peak(const State& floors);
    /// After that: whether each output, or its logarithm, is nearly linear along the chord, within
    /// its floor.
    bool is_resolved(const State& floors);
    /// And whether it stays nearly the same if the chord's end is moved by `error`.
    bool is_insensitive(const State& error, const State& floors);
    /// Whether all values are near a parabola, at six places of the chord.
    bool is_parabolic(const State& floors);

private:
    State values_at(double share);
    bool stands_out(std::size_t i, double share, double value, double reach);
    bool search(double from, double to, const State& first, const State& last, int depth);

    Meter* meter_;
    NativeEvaluator values_;
    SlopeEvaluator enclosure_;
    State origin_, change_;
    State first_, inner_, last_, sizes_, floors_;  ///< by output
    int enclosures_ = 0;
};

}  // namespace omegamap
