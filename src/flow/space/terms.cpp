#include "flow/space/terms.hpp"

#include <algorithm>

namespace omegamap {
namespace {

/// The cells that fill a row of the machine.
constexpr std::size_t cells_at_once = lane_count / lane_group;

}  // namespace

PackedReaction::PackedReaction(const Reaction& reaction)
    : reaction_(&reaction),
      machine_(reaction.tape(), reaction.size()),
      inputs_(reaction.size() * cells_at_once),
      results_(reaction.tape().outputs.size() * cells_at_once) {}

void PackedReaction::bind() { machine_.bind(*reaction_); }

void PackedReaction::evaluate(std::size_t cells, const Pack* shapes, const Packs& scales,
                              const Packs& shifts, const Pack& time, Pack* out) {
    for (std::size_t at = 0; at < lane_count; at += lane_group) {
        std::copy(time.begin(), time.end(), machine_.time() + at);
    }
    for (std::size_t first = 0; first < cells; first += cells_at_once) {
        const std::size_t count = std::min(cells_at_once, cells - first);
        for (std::size_t i = 0; i < reaction_->size(); ++i) {
            kernels_.scale(count, &inputs_[i * cells_at_once], scales[i],
                           shapes + i * cells + first, nullptr);
        }
        machine_.run(count * lane_group, inputs_.front().data(), results_.front().data());
        for (std::size_t i = 0, at = first; i < reaction_->size(); ++i, at += cells) {
            kernels_.grow(count, out + at, &results_[i * cells_at_once],
                          reaction_->is_factored(i) ? shapes + at : nullptr, shifts[i]);
        }
    }
}

void PackedDiffusion::bind(const SpaceGrid& grid, std::size_t variable, double shift) {
    x_ = grid.along_x(variable);
    y_ = grid.along_y(variable);
    shift_ = shift;
    modes_.clear();
    losses_.assign(y_.cells, 0);
    pivots_.resize(grid.cells());
    if (y_.coupling == 0) return;
    amplitudes_.resize(grid.cells());
    spare_.resize(y_.cells + 1);
    for (std::size_t k = 0; k < y_.cells; ++k) {
        losses_[k] = y_.loss(k);
        for (const double value : y_.mode(k)) modes_.push_back(value);
    }
    // With one cell along y, the kernel points at a row that it does not read.
    modes_.push_back(0);
}

void PackedDiffusion::apply(const Pack* x, Pack* out) const {
    const std::size_t nx = x_.cells, ny = y_.cells;
    kernels_.scale(nx * ny, out, in_all_lanes(shift_), x, nullptr);
    for (std::size_t at = 0; at < nx * ny; at += nx) {
        kernels_.diffuse(nx, 1, out + at, x + at, x_.coupling, x_.ghost);
    }
    if (mixes_cells()) kernels_.diffuse(ny, nx, out, x, y_.coupling, y_.ghost);
}

void PackedDiffusion::factor(const Pack& h) {
    for (std::size_t l = 0; l < lane_group; ++l) coupling_[l] = h[l] * x_.coupling;
    PackedLine line{x_.cells, {}, coupling_, x_.ghost};
    for (std::size_t k = 0; k < y_.cells; ++k) {
        for (std::size_t l = 0; l < lane_group; ++l) {
            line.diagonal[l] = 1 + h[l] * (losses_[k] - shift_);
        }
        kernels_.factor(line, &pivots_[k * x_.cells]);
    }
}

void PackedDiffusion::solve(const Pack* right, Pack* out) {
    const std::size_t nx = x_.cells, ny = y_.cells;
    Pack* const lines = mixes_cells() ? amplitudes_.data() : out;
    if (mixes_cells()) {
        kernels_.to_modes(nx, ny, modes_.data(), right, lines, spare_.data());
        right = lines;
    }
    for (std::size_t at = 0; at < nx * ny; at += nx) {
        kernels_.solve(nx, coupling_, &pivots_[at], right + at, lines + at);
    }
    if (mixes_cells()) kernels_.from_modes(nx, ny, modes_.data(), lines, out, spare_.data());
}

}  // namespace omegamap
