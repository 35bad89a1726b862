// Single steps of one state, by Boost.Odeint. Step-size control is in Integrator.
#pragma once

#include <memory>

#include "flow/field.hpp"

namespace omegamap {

class Steppers {
public:
    explicit Steppers(Field& field);
    ~Steppers();

    /// Prince and Dormand's explicit pair of orders 8 and 7; `f` is the rate at `y`.
    void explicit_step(const State& y, const State& f, double t, double h, State& out,
                       State& error);
    /// The L-stable Rosenbrock pair of orders 4 and 3, with the symbolic Jacobian.
    void stiff_step(const State& y, double t, double h, State& out, State& error);

private:
    struct Odeint;
    Field* field_;
    std::unique_ptr<Odeint> odeint_;
};

}  // namespace omegamap
