// The long-run growth rate of rare populations: the largest Lyapunov exponent of their equations,
// linearised where they are absent.
#pragma once

#include "claims/algebra/domain.hpp"
#include "outcome/portrait.hpp"

namespace omegamap {

/// States and attractors are those of the whole model, with 0 for the invaders. A rate is undefined
/// where their equations may have no derivative. One object serves one thread.
class InvasionRate {
public:
    /// The model must outlive this.
    InvasionRate(const Model& model, std::uint64_t invaders);

    void bind(std::span<const double> parameters, double period);
    /// Whether the linearised equations use t.
    bool is_forced() const { return is_forced_; }
    /// The largest magnitude of a rate since `bind`, as a measure of what is small.
    double size() const { return size_; }

    /// The linearised equations, by rows.
    Box matrix(const Box& state, double time);
    /// At a steady state. Without forcing it is proved.
    Interval at(const Box& state);
    /// Along a cycle.
    Interval along(const Attractor& cycle);
    /// From a long orbit on an aperiodic attractor, with a statistical error.
    Interval along(const Trace& orbit);

private:
    /// A place along a closed path is a number from 0 to `gaps`.
    struct Path {
        std::size_t gaps;
        std::function<double(double)> time;
        std::function<Box(double)> state;
    };

    Interval round(const Path& path);
    Interval round(const Path& path, std::size_t steps_in_gap);

    const Model* model_;
    std::size_t count_;
    Domain domain_;  ///< of the invaders' equations
    bool is_forced_ = false;
    Tape tape_;
    Evaluator<Interval> values_;
    Box parameters_;
    double period_ = 0, size_ = 0;
};

}  // namespace omegamap
