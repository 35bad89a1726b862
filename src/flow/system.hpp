#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "expr/tape.hpp"
#include "model/model.hpp"

namespace omegamap {

/// Populations as their logarithms, signed variables as they are.
using State = std::vector<double>;

/// A component with this value is exactly zero and stays so.
inline constexpr double absent = -1e300;
/// Components below this count as absent; no orbit gets here by itself.
inline constexpr double absent_below = -1e299;

/// y' = f(y, t), compiled. The tapes' inputs are the state, then t, then the parameters.
class System {
public:
    /// The model in logarithms. Parameters flagged in `zero` are taken as exactly 0, which can
    /// change the structure: a forcing term vanishes, a denominator loses its constant.
    explicit System(const Model& model, const std::vector<bool>& zero = {});

    /// This system followed by `vectors` (1 or 2) tangent vectors that stay orthonormal, and the
    /// logarithm of the length or area that they have gained. Absent components are left out.
    System with_frame(std::size_t vectors) const;

    std::size_t size() const { return rate_nodes_.size(); }
    /// The leading components that are the model's variables.
    std::size_t variables() const { return variables_; }
    std::uint64_t populations() const { return populations_; }
    bool is_population(std::size_t i) const {
        return i < variables_ && (populations_ >> i & 1) != 0;
    }
    bool forced() const { return forced_; }

    const Tape& rates() const { return rates_; }
    /// Row by row, df_i/dy_j and then df_i/dt. Compiled on first use: it can be large.
    const Tape& slopes();

private:
    Tape compiled(const std::vector<Node>& outputs) const;

    Graph graph_;
    std::vector<Node> rate_nodes_;
    std::size_t variables_ = 0;
    std::size_t parameters_ = 0;
    std::uint64_t populations_ = 0;
    bool forced_ = false;
    Tape rates_;
    std::optional<Tape> slopes_;
};

}  // namespace omegamap
