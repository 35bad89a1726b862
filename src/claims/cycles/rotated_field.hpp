// The field of a planar model, turned through a small angle. The model's flow crosses a cycle of
// this field at that angle everywhere, and as the angle passes 0 the cycle sweeps across the
// model's own (Duff's rotated vector fields). Nothing here is rigorous.
#pragma once

#include "claims/cycles/curve.hpp"
#include "flow/integrator.hpp"
#include "outcome/portrait.hpp"

namespace omegamap {

/// Its states are those of `PlanarField`, scaled so that the model's cycle fills [-1, 1]^2.
class RotatedField {
public:
    /// One turn of an orbit, from a section back to it.
    struct Lap {
        std::vector<Step> steps;
        double length = 0;  ///< in steps, of which the last is cut short
        double gain = 0;    ///< how far along the section it ends from its start
    };

    /// For a limit cycle of a planar model. The meter must outlive this.
    RotatedField(const Model& model, std::span<const double> parameters, const Attractor& cycle,
                 Meter& meter);

    /// Of the model's cycle.
    bool runs_anticlockwise() const { return area_ > 0; }
    /// Turns the field anticlockwise by `angle`, and seeks an attracting cycle near the model's.
    std::optional<Lap> closed_lap(double angle);

    /// These two are of the field as it was last turned.
    State state_at(const Lap& lap, double steps);
    State rates(const State& state) { return field_.rates(state, 0); }
    PlanePoint unscaled(const PlanePoint& state) const;

private:
    void turn(double angle);
    void choose_section(const State& start);
    std::optional<Lap> lap_from(double offset, double tolerance);

    std::vector<double> parameters_;
    PlanePoint centre_{}, radius_{};
    double period_;
    System system_;
    Field field_;
    Integrator integrator_;
    Section section_;
    State origin_;       ///< where the model's cycle meets the section; empty if that was not found
    int crossings_ = 0;  ///< of the section in one lap
    double area_ = 0;
};

}  // namespace omegamap
