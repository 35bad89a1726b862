#pragma once

#include <functional>
#include <memory>

#include "flow/kernels.hpp"
#include "flow/lane_machine.hpp"
#include "flow/pair.hpp"

namespace omegamap {

/// Odeint's steppers over a block of lanes. The system returns h[lane] * f and the stepper is
/// called with dt = 1, which gives each lane a step size of its own.
template <class Real>
class LaneStepper {
public:
    using Rows = RowsOf<Real>;
    /// Writes h * f to `k`, at the fraction `stage` of the step.
    using Rates = std::function<void(const Rows& y, Rows& k, double stage)>;

    /// The kernels and the block must outlive the stepper.
    LaneStepper(const Pair& pair, const Kernels<Real>& kernels, const Block<Real>& block,
                Rates rates);
    ~LaneStepper();

    /// From `y` with rates `k` to `y1` with rates `k1`.
    void step(const Rows& y, const Rows& k, Rows& y1, Rows& k1, Rows& error);

private:
    struct Odeint;
    std::unique_ptr<Odeint> odeint_;
};

}  // namespace omegamap
