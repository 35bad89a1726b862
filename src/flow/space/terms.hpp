// The two halves of a reaction-diffusion system, on profiles that hold one start in each lane.
#pragma once

#include <vector>

#include "flow/lane_machine.hpp"
#include "flow/space/grid.hpp"
#include "flow/space/kernels.hpp"
#include "flow/space/reaction.hpp"

namespace omegamap {

using Packs = std::vector<Pack>;

inline Pack in_all_lanes(double value) {
    Pack pack;
    pack.fill(value);
    return pack;
}

/// The reaction terms, by the same machine as without space.
class PackedReaction {
public:
    /// The reaction must outlive this.
    explicit PackedReaction(const Reaction& reaction);

    /// Takes the parameters that the reaction is bound to.
    void bind();
    /// Variable i is scales[i] times its shape. A factored one gets shape * (rate per head -
    /// shifts[i]), any other its equation.
    void evaluate(std::size_t cells, const Pack* shapes, const Packs& scales, const Packs& shifts,
                  const Pack& time, Pack* out);

private:
    const Reaction* reaction_;
    SpaceKernels kernels_ = best_space_kernels();
    LaneMachine<double> machine_;
    Packs inputs_, results_;
};

/// One variable's operator L = diffusion + shift. On an interval, I - h L is tridiagonal. On a
/// rectangle it is so for each mode along y.
class PackedDiffusion {
public:
    void bind(const SpaceGrid& grid, std::size_t variable, double shift);

    void apply(const Pack* x, Pack* out) const;
    void factor(const Pack& h);
    /// out = (I - h L)^-1 right
    void solve(const Pack* right, Pack* out);
    /// Whether rounding errors spread from the largest values to all cells.
    bool mixes_cells() const { return !modes_.empty(); }

private:
    SpaceKernels kernels_ = best_space_kernels();
    GridLine x_, y_;
    double shift_ = 0;
    std::vector<double> modes_, losses_;
    Pack coupling_{};
    Packs pivots_, amplitudes_, spare_;
};

}  // namespace omegamap
