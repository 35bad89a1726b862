// Odeint's Dormand-Prince stepper over a block of lanes. The system returns h[lane] * f and the
// stepper is called with dt = 1, which gives each lane a step size of its own.
#pragma once

#include <array>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>

#include "flow/kernels.hpp"
#include "flow/lane_machine.hpp"

namespace omegamap {

/// Hands each of Odeint's linear combinations to the kernel, whole.
struct LaneAlgebra {
    const Kernels* kernels = nullptr;
    const Block* block = nullptr;

    template <class... Terms>
    void combine(Rows& out, const std::array<double, sizeof...(Terms)>& weights,
                 const Terms&... terms) const {
        const std::array<const double*, sizeof...(Terms)> rows{terms.data()...};
        kernels->combine(*block, out.data(), rows.data(), weights.data(), rows.size());
    }

    using In = const Rows&;
    void for_each3(Rows& out, In a, In b, const auto& op) const {
        combine(out, {op.m_alpha1, op.m_alpha2}, a, b);
    }
    void for_each4(Rows& out, In a, In b, In c, const auto& op) const {
        combine(out, {op.m_alpha1, op.m_alpha2, op.m_alpha3}, a, b, c);
    }
    void for_each5(Rows& out, In a, In b, In c, In d, const auto& op) const {
        combine(out, {op.m_alpha1, op.m_alpha2, op.m_alpha3, op.m_alpha4}, a, b, c, d);
    }
    void for_each6(Rows& out, In a, In b, In c, In d, In e, const auto& op) const {
        combine(out, {op.m_alpha1, op.m_alpha2, op.m_alpha3, op.m_alpha4, op.m_alpha5}, a, b, c, d,
                e);
    }
    void for_each7(Rows& out, In a, In b, In c, In d, In e, In f, const auto& op) const {
        combine(out, {op.m_alpha1, op.m_alpha2, op.m_alpha3, op.m_alpha4, op.m_alpha5, op.m_alpha6},
                a, b, c, d, e, f);
    }
};

using LaneStepper =
    boost::numeric::odeint::runge_kutta_dopri5<Rows, double, Rows, double, LaneAlgebra,
                                               boost::numeric::odeint::default_operations>;

}  // namespace omegamap
