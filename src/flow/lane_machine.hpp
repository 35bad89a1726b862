#pragma once

#include <boost/align/aligned_allocator.hpp>
#include <vector>

#include "flow/lane_program.hpp"

namespace omegamap {

/// Rows of `lane_count` numbers, aligned for the widest vector.
using Rows = std::vector<double, boost::alignment::aligned_allocator<double, 64>>;

/// Runs a tape on every lane of a block, with the widest instruction set of this CPU.
class LaneMachine {
public:
    /// The tape's first `size` inputs are the state, and the next is t.
    LaneMachine(const Tape& tape, std::size_t size);

    /// Takes what depends on parameters only from `source.uniform(slot)`.
    void bind(const auto& source) {
        for (std::size_t i = 0; i < uniforms_.size(); ++i) {
            uniforms_[i] = source.uniform(program_.uniforms[i]);
        }
    }

    /// The row of t.
    double* time() { return work_.data(); }

    /// Fills a row of `out` for each output, in the first `width` lanes and perhaps in more. With
    /// a row `h`, output i is multiplied by it, and is 0 where input i is absent.
    void run(std::size_t width, const double* in, double* out, const double* h = nullptr) {
        kernel_(program_, {width, in, work_.data(), uniforms_.data(), h, out});
    }

    struct Memory {
        std::size_t width;
        const double* in;
        double* work;
        const double* uniforms;
        const double* h;
        double* out;
    };
    using Kernel = void (*)(const LaneProgram& program, const Memory& memory);

private:
    LaneProgram program_;
    Rows work_;
    std::vector<double> uniforms_;
    Kernel kernel_;
};

}  // namespace omegamap
