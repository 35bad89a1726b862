#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "flow/equations.hpp"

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
    /// The equations in logarithms.
    explicit System(Equations equations);
    explicit System(const Model& model, const std::vector<bool>& zero = {})
        : System(Equations(model, zero)) {}

    /// This system followed by `vectors` (1 or 2) tangent vectors that stay orthonormal, and the
    /// logarithm of the length or area that they have gained. Absent components are left out.
    System with_frame(std::size_t vectors) const;

    std::size_t size() const { return rate_nodes_.size(); }
    const Equations& equations() const { return equations_; }
    /// The leading components that are the variables of the equations.
    std::size_t variables() const { return equations_.size(); }
    std::uint64_t populations() const { return equations_.populations; }
    bool is_population(std::size_t i) const {
        return i < variables() && equations_.is_population(i);
    }
    /// The number of tangent vectors.
    std::size_t frame_vectors() const { return frame_vectors_; }
    bool forced() const { return forced_; }

    const Tape& rates() const { return rates_; }
    /// Row by row, df_i/dy_j and then df_i/dt. Compiled on first use: it can be large.
    const Tape& slopes();
    /// See `rosenbrock_tape`.
    Tape rosenbrock_step() const;
    /// The rates with the populations of `plain` as densities. Unless `cancelled`, the others' are
    /// just their equations over their densities. Valid until the next call.
    const Tape& rates_with_densities(std::uint64_t plain, bool cancelled);

private:
    Tape compiled(const std::vector<Node>& outputs) const;

    Equations equations_;
    Graph graph_;
    std::vector<Node> rate_nodes_;
    std::size_t frame_vectors_ = 0;
    bool forced_ = false;
    Tape rates_;
    std::optional<Tape> slopes_;
    std::map<std::pair<std::uint64_t, bool>, Tape> with_densities_;
};

}  // namespace omegamap
