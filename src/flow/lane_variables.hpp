#pragma once

#include <cmath>

#include "flow/field.hpp"

namespace omegamap {

/// How lanes hold the populations. Densities need no exponentials, which halves the cost of a step,
/// but they serve only low-degree rational equations, and only while no population dips far.
enum class Variables : std::uint8_t { logarithms, densities };

/// The equations in those variables, and the way to them from a state and back.
class LaneVariables {
public:
    /// The field must outlive this.
    LaneVariables(Field& field, Variables kind, bool is_single);
    LaneVariables(const LaneVariables&) = delete;
    LaneVariables& operator=(const LaneVariables&) = delete;

    /// The components that are held as densities.
    const std::uint64_t densities;

    const Tape& rates() const { return tape_; }
    /// See `rosenbrock_tape`.
    Tape rosenbrock_step() const;
    void bind() { uniforms_.bind(field_.parameters()); }
    double uniform(std::size_t slot) const { return uniforms_.slot(slot); }

    bool is_density(std::size_t i) const { return i < 64 && (densities >> i & 1) != 0; }
    double value(std::size_t i, double level) const {
        return is_density(i) ? std::exp(level) : level;
    }
    double level(std::size_t i, double value) const {
        return is_density(i) ? std::log(value) : value;
    }
    /// The rate of a level, from that of a value.
    double rate(std::size_t i, double value, double rate) const {
        return is_density(i) ? rate / value : rate;
    }

    /// An error is measured against floor + relative * |value|, and a value that leaves the range
    /// from `low` to `high` escapes.
    struct Bounds {
        double floor, relative, low, high;
    };
    /// `lowest` is the floor of the events.
    Bounds bounds(std::size_t i, double lowest) const;
    /// Whether every density is in its range.
    bool holds(const State& y) const;

private:
    double deepest_density() const;

    Field& field_;
    bool is_single_;
    Tape tape_;
    Evaluator<double> uniforms_;
};

}  // namespace omegamap
