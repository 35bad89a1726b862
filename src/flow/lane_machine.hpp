#pragma once

#include <algorithm>
#include <boost/align/aligned_allocator.hpp>
#include <limits>
#include <vector>

#include "flow/native/native_code.hpp"
#include "flow/system.hpp"

namespace omegamap {

/// Rows of `lane_count` numbers, aligned for the widest vector.
template <class Real>
using RowsOf = std::vector<Real, boost::alignment::aligned_allocator<Real, 64>>;
using Rows = RowsOf<double>;

/// A component below this is absent. In single precision none is.
template <class Real>
inline constexpr auto lowest_present =
    static_cast<Real>(std::max<double>(absent_below, std::numeric_limits<Real>::lowest()));

/// Runs a tape on every lane of a block, with the widest instruction set of this CPU.
template <class Real>
class LaneMachine {
public:
    /// The tape's first `size` inputs are the state, and the next is t.
    LaneMachine(const Tape& tape, std::size_t size);

    /// Takes what depends on parameters only from `source.uniform(slot)`.
    void bind(const auto& source) {
        for (std::size_t i = 0; i < uniforms_.size(); ++i) {
            uniforms_[i] = static_cast<Real>(source.uniform(program_.uniforms[i]));
        }
    }

    const LaneProgram& program() const { return program_; }

    /// The row of t.
    Real* time() { return work_.data(); }

    /// Fills a row of `out` for each output, in the first `width` lanes, which are whole groups,
    /// and perhaps in more. With a row `h`, output i is multiplied by it, and is 0 where input i is
    /// absent.
    void run(std::size_t width, const Real* in, Real* out, const Real* h = nullptr) {
        const LaneMemory<Real> memory{width, in, work_.data(), uniforms_.data(), h, out};
        if (until_translation_ > 0 && --until_translation_ == 0 && kernel_.native_width > 0)
            native_ = translate(program_, kernel_.rare);
        native_&& width <= kernel_.native_width ? (*native_)(memory)
                                                : kernel_.run(program_, memory);
    }

    struct Kernel {
        void (*run)(const LaneProgram& program, const LaneMemory<Real>& memory);
        RareOperation<Real>* rare;
        std::size_t native_width;  ///< up to which machine code for AVX2 is the faster
    };

private:
    LaneProgram program_;
    RowsOf<Real> work_;
    std::vector<Real> uniforms_;
    Kernel kernel_{};
    NativeCode<LaneFunction<Real>> native_;
    int until_translation_ = runs_before_translation;
};

}  // namespace omegamap
