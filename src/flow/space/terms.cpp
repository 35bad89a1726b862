#include "flow/space/terms.hpp"

#include <algorithm>

namespace omegamap {
namespace {

/// Cells evaluated at a time: a row of the work space is then 1 kB, and all stay in the first
/// cache.
constexpr std::size_t cells_at_once = 16;

}  // namespace

PackedReaction::PackedReaction(const Reaction& reaction)
    : reaction_(&reaction),
      program_(reaction.tape()),
      inputs_(reaction.size() * cells_at_once),
      results_(program_.row_count * cells_at_once),
      uniforms_(program_.uniforms.size()),
      operands_(reaction.tape().slots()) {
    constexpr std::size_t whole_row = ~std::size_t{0};
    for (std::size_t i = 0; i < reaction.size(); ++i) {
        operands_[i] = {inputs_[i * cells_at_once].data(), whole_row};
    }
    operands_[reaction.size()] = {time_.data(), lane_group - 1};
    for (std::size_t k = 0; k < uniforms_.size(); ++k) {
        operands_[program_.uniforms[k]] = {uniforms_[k].data(), 0};
    }
    for (std::size_t k = 0; k < program_.instructions.size(); ++k) {
        operands_[program_.instructions[k].result] = {
            results_[program_.rows[k] * cells_at_once].data(), whole_row};
    }
    // The outputs are collected here, not by the kernel.
    program_.outputs.clear();
}

void PackedReaction::bind() {
    for (std::size_t k = 0; k < uniforms_.size(); ++k) {
        uniforms_[k].fill(reaction_->uniform(program_.uniforms[k]));
    }
}

void PackedReaction::evaluate(std::size_t cells, const Pack* shapes, const Packs& scales,
                              const Packs& shifts, const Pack& time, Pack* out) {
    time_ = time;
    Block block;
    for (std::size_t first = 0; first < cells; first += cells_at_once) {
        const std::size_t count = std::min(cells_at_once, cells - first);
        for (std::size_t i = 0; i < reaction_->size(); ++i) {
            kernels_.scale(count, &inputs_[i * cells_at_once], scales[i],
                           shapes + i * cells + first, nullptr);
        }
        block.width = count * lane_group;
        lanes_.evaluate(block, program_, operands_.data(), nullptr, nullptr);
        for (std::size_t i = 0, at = first; i < reaction_->size(); ++i, at += cells) {
            kernels_.grow(count, out + at, operands_[reaction_->tape().outputs[i]],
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
