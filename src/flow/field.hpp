#pragma once

#include <cmath>
#include <memory>
#include <span>
#include <vector>

#include "flow/boundary_monitor.hpp"
#include "flow/forcing.hpp"
#include "flow/native/native_evaluator.hpp"
#include "flow/system.hpp"

namespace omegamap {

class Pieces;

/// A system at one parameter point, evaluated at one state at a time.
class Field {
public:
    /// The system must outlive the field.
    explicit Field(System& system);
    Field(const Field&) = delete;
    Field& operator=(const Field&) = delete;
    ~Field();

    /// Before `bind`: if the equations have switches, makes the rates and slopes Filippov's.
    void find_pieces();
    /// Null without switches.
    Pieces* pieces() { return pieces_.get(); }
    /// The field of the piece at this state, or this field if it has no switches.
    Field& smooth_at(const State& y);

    /// `units` gives the typical size of each variable; it
    /// sets the absolute error allowed in signed ones.
    void bind(std::span<const double> parameters, const Forcing& forcing,
              std::span<const double> units);

    /// If the equations conserve a total, nothing damps the rounding of a step along it.
    bool has_totals = false;

    System& system() const { return *system_; }
    std::span<const double> parameters() const { return parameters_; }
    /// Null if the system has no invariant boundary to keep clear of.
    BoundaryMonitor* boundaries() { return boundaries_.get(); }
    std::size_t size() const { return system_->size(); }
    /// 0 if the system is autonomous.
    double period() const { return forcing_.period; }
    const Forcing& forcing() const { return forcing_; }

    void rates(const double* y, double t, double* f);
    State rates(const State& y, double t);
    /// The Jacobian with df/dt as a last column: size() rows of size() + 1. Valid until the next
    /// call. The rows and columns of absent components are zero.
    const std::vector<double>& slopes(const double* y, double t);
    /// An estimate of the largest |eigenvalue| of the Jacobian last computed.
    double spectral_radius();

    /// An error in component i is measured against floor(i) + relative(i) * |y_i|.
    double floor(std::size_t i) const { return floor_[i]; }
    double relative(std::size_t i) const { return relative_[i]; }
    double weight(std::size_t i, double y) const { return floor_[i] + relative_[i] * std::abs(y); }

    /// The value of a slot of the rates' tape that depends on parameters only.
    double uniform(std::size_t slot) const { return rates_.slot(slot); }

private:
    System* system_;
    NativeEvaluator rates_;
    std::unique_ptr<NativeEvaluator> slopes_;
    std::unique_ptr<BoundaryMonitor> boundaries_;
    std::unique_ptr<Pieces> pieces_;
    bool slopes_bound_ = false;
    std::vector<double> parameters_, floor_, relative_, jacobian_, probe_, image_;
    Forcing forcing_;
};

}  // namespace omegamap
