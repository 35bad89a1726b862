// Rounding and the errors of steps limit how near to an invariant boundary s = 0 an orbit can be
// followed. That does no harm where the boundary attracts, but where it repels they are amplified.
#pragma once

#include <span>
#include <vector>

#include "expr/evaluator.hpp"
#include "flow/equations.hpp"
#include "flow/space/stepper.hpp"

namespace omegamap {

/// A running bound on the error of s in every cell of one orbit, [boundary][cell].
struct BoundaryError {
    std::vector<double> distances, cofactors, bounds;
};

class BoundaryCheck {
public:
    enum class Verdict : std::uint8_t {
        sound,
        inaccurate,  ///< a shorter step would resolve the distance
        lost,        ///< errors decide when the orbit leaves the boundary, and to which side
    };

    /// Watches the boundaries that have been found in the equations.
    explicit BoundaryCheck(const Equations& equations);
    BoundaryCheck(const BoundaryCheck&) = delete;
    BoundaryCheck& operator=(const BoundaryCheck&) = delete;

    /// Keeps the boundaries that may repel somewhere at these parameters.
    void bind(const Reaction& reaction, std::span<const double> units);
    /// Of the trial step. Unless that is inaccurate, `error` is taken to its end.
    Verdict judge(const SpaceStepper& stepper, const SpaceGrid& grid, std::size_t lane, double h,
                  BoundaryError& error);
    /// After the verdict `lost`: that boundary's place in `Equations::boundaries`.
    std::size_t lost_at() const { return lost_at_; }

private:
    struct Cell {
        double distance, cofactor;
        double error;  ///< of the distance, in this step
        double size;   ///< of the distance's terms
        double unit;   ///< the same with the units of signed variables added
    };

    void evaluate(const SpaceStepper& stepper, std::size_t cells, std::size_t lane, double h);

    std::size_t size_;
    Tape tape_;  ///< for each boundary s, k and the gradient of s
    Evaluator<double> values_;
    std::vector<std::size_t> watched_;  ///< the places of the boundaries that are kept
    std::vector<double> signed_units_;
    std::vector<Cell> cells_;  ///< [boundary][cell], after the trial step
    std::size_t lost_at_ = 0;
};

}  // namespace omegamap
