#pragma once

#include <cstdint>
#include <span>

#include "flow/equations.hpp"
#include "flow/kernels.hpp"
#include "flow/lane_machine.hpp"
#include "flow/native/native_evaluator.hpp"

namespace omegamap {

/// Thrown once orbits have been very near a boundary both where it attracts and where it repels.
/// The error of their steps would decide when they leave, and to which side, so the computation
/// must be done again with that boundary protected.
struct NearBoundary {
    std::size_t boundary;  ///< its place in `Equations::boundaries`
};

/// Looks at the end of every step for that.
class BoundaryMonitor {
public:
    explicit BoundaryMonitor(Equations equations);
    BoundaryMonitor(const BoundaryMonitor&) = delete;
    BoundaryMonitor& operator=(const BoundaryMonitor&) = delete;

    void bind(std::span<const double> parameters, std::span<const double> units);
    double uniform(std::size_t slot) const { return scalar_.slot(slot); }

    void check(const double* y, double t);
    /// For the trial states of the `chosen` lanes. Returns those that cannot go on: in single
    /// precision, the lanes that are near a boundary where it repels.
    LaneMask check(const Block<double>& block, LaneMask chosen);
    LaneMask check(const Block<float>& block, LaneMask chosen);

private:
    void note(std::size_t boundary, double alarm);

    std::size_t size_;
    Tape tape_;  ///< an output for each boundary: the cofactor's sign if it is near, or else 0
    NativeEvaluator scalar_;
    LaneMachine<double> lanes_;
    LaneMachine<float> rough_lanes_;
    Rows alarms_;
    RowsOf<float> rough_alarms_;
    std::uint64_t attracted_ = 0, repelled_ = 0;  ///< sets of boundaries, since `bind`
};

}  // namespace omegamap
