#include "flow/steppers.hpp"

#include "flow/prince_dormand.hpp"
#include "flow/rosenbrock_coefficients.hpp"

namespace omegamap {

namespace odeint = boost::numeric::odeint;

using Rosenbrock = odeint::rosenbrock4<double, RosenbrockCoefficients>;

struct Steppers::Odeint {
    explicit Odeint(std::size_t n) : in(n), out(n), error(n) {}

    EighthOrder<State> eighth_order = prince_dormand<EighthOrder<State>>();
    Rosenbrock rosenbrock;
    Rosenbrock::state_type in, out, error;
};

Steppers::Steppers(Field& field)
    : field_(&field), odeint_(std::make_unique<Odeint>(field.size())) {}

Steppers::~Steppers() = default;

void Steppers::explicit_step(const State& y, const State& f, double t, double h, State& out,
                             State& error) {
    const auto rates = [this](const State& x, State& rate, double time) {
        field_->rates(x.data(), time, rate.data());
    };
    odeint_->eighth_order.do_step(rates, y, f, t, out, h, error);
}

void Steppers::stiff_step(const State& y, double t, double h, State& out, State& error) {
    using Vector = Rosenbrock::state_type;
    const std::size_t n = y.size();
    const auto rates = [this](const Vector& x, Vector& rate, double time) {
        field_->rates(&x[0], time, &rate[0]);
    };
    const auto slopes = [&](const Vector& x, Rosenbrock::matrix_type& jacobian, double time,
                            Vector& by_time) {
        const auto& entries = field_->slopes(&x[0], time);
        for (std::size_t i = 0; i < n; ++i) {
            for (std::size_t j = 0; j < n; ++j) jacobian(i, j) = entries[i * (n + 1) + j];
            by_time[i] = entries[i * (n + 1) + n];
        }
    };
    std::copy(y.begin(), y.end(), odeint_->in.begin());
    odeint_->rosenbrock.do_step(std::pair{rates, slopes}, odeint_->in, t, odeint_->out, h,
                                odeint_->error);
    std::copy(odeint_->out.begin(), odeint_->out.end(), out.begin());
    std::copy(odeint_->error.begin(), odeint_->error.end(), error.begin());
}

}  // namespace omegamap
