#include "flow/lane_stepper.hpp"

#include <array>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>
#include <tuple>
#include <utility>

#include "flow/prince_dormand.hpp"

namespace omegamap {

template <std::size_t count>
struct LaneWeights {
    explicit LaneWeights(auto... numbers) : values{numbers...} {}
    std::array<double, count> values;
};

/// Odeint's operations, as no more than the weights of a linear combination.
struct LaneOperations {
    template <class...>
    using scale_sum2 = LaneWeights<2>;
    template <class...>
    using scale_sum3 = LaneWeights<3>;
    template <class...>
    using scale_sum4 = LaneWeights<4>;
    template <class...>
    using scale_sum5 = LaneWeights<5>;
    template <class...>
    using scale_sum6 = LaneWeights<6>;
    template <class...>
    using scale_sum7 = LaneWeights<7>;
    template <class...>
    using scale_sum8 = LaneWeights<8>;
    template <class...>
    using scale_sum9 = LaneWeights<9>;
    template <class...>
    using scale_sum10 = LaneWeights<10>;
    template <class...>
    using scale_sum11 = LaneWeights<11>;
    template <class...>
    using scale_sum12 = LaneWeights<12>;
    template <class...>
    using scale_sum13 = LaneWeights<13>;
    template <class...>
    using scale_sum14 = LaneWeights<14>;
};

/// Hands each of Odeint's linear combinations to the kernel, without its zero terms.
template <class Real>
struct LaneAlgebra {
    using Rows = RowsOf<Real>;
    const Kernels<Real>* kernels = nullptr;
    const Block<Real>* block = nullptr;

    /// The arguments are the terms and then their weights.
    void combine(Rows& out, const auto&... arguments) const {
        constexpr std::size_t size = sizeof...(arguments) - 1;
        const auto all = std::tie(arguments...);
        std::array<const Real*, size> terms;
        std::array<double, size> weights;
        std::size_t count = 0;
        const auto add = [&](const Rows& term, double weight) {
            terms[count] = term.data();
            weights[count] = weight;
            count += weight != 0 ? 1 : 0;
        };
        [&]<std::size_t... j>(std::index_sequence<j...>) {
            (add(std::get<j>(all), std::get<size>(all).values[j]), ...);
        }
        (std::make_index_sequence<size>());
        kernels->combine(*block, out.data(), terms.data(), weights.data(), count);
    }

    void for_each3(auto&&... all) const { combine(all...); }
    void for_each4(auto&&... all) const { combine(all...); }
    void for_each5(auto&&... all) const { combine(all...); }
    void for_each6(auto&&... all) const { combine(all...); }
    void for_each7(auto&&... all) const { combine(all...); }
    void for_each8(auto&&... all) const { combine(all...); }
    void for_each9(auto&&... all) const { combine(all...); }
    void for_each10(auto&&... all) const { combine(all...); }
    void for_each11(auto&&... all) const { combine(all...); }
    void for_each12(auto&&... all) const { combine(all...); }
    void for_each13(auto&&... all) const { combine(all...); }
    void for_each14(auto&&... all) const { combine(all...); }
    void for_each15(auto&&... all) const { combine(all...); }
};

template <class Real>
struct LaneStepper<Real>::Odeint {
    using Fifth = boost::numeric::odeint::runge_kutta_dopri5<Rows, double, Rows, double,
                                                             LaneAlgebra<Real>, LaneOperations>;
    using Eighth = EighthOrder<Rows, LaneAlgebra<Real>, LaneOperations>;

    int order;
    Rates rates;
    Fifth fifth;
    Eighth eighth;
};

template <class Real>
LaneStepper<Real>::LaneStepper(const Pair& pair, const Kernels<Real>& kernels,
                               const Block<Real>& block, Rates rates) {
    const LaneAlgebra<Real> algebra{&kernels, &block};
    odeint_ = std::make_unique<Odeint>(Odeint{pair.order, std::move(rates),
                                              typename Odeint::Fifth(algebra),
                                              prince_dormand<typename Odeint::Eighth>(algebra)});
}

template <class Real>
LaneStepper<Real>::~LaneStepper() = default;

template <class Real>
void LaneStepper<Real>::step(const Rows& y, const Rows& k, Rows& y1, Rows& k1, Rows& error) {
    const auto rates = std::cref(odeint_->rates);
    if (odeint_->order == dormand_prince_5.order) {
        odeint_->fifth.do_step(rates, y, k, 0.0, y1, k1, 1.0, error);
    } else {
        odeint_->eighth.do_step(rates, y, k, 0.0, y1, 1.0, error);
        rates(y1, k1, 1.0);
    }
}

template class LaneStepper<double>;
template class LaneStepper<float>;

}  // namespace omegamap
