// The cost of one Dormand-Prince step in logarithms, on the cycle of cantrell-cosner: compiled
// scalar Odeint against the tape in lanes.
#include <fmt/format.h>

#include <array>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>
#include <chrono>

#include "flow/lanes.hpp"
#include "model/read.hpp"
#include "model/symbols.hpp"

namespace omegamap {
namespace {

namespace odeint = boost::numeric::odeint;

constexpr double tolerance = 1e-8;
constexpr std::size_t orbits = 256;
constexpr std::size_t steps = 2000;

double start_of(std::size_t orbit) { return -4.0 * static_cast<double>(orbit) / orbits; }

/// The best of five, in nanoseconds a step.
double timed(const auto& work) {
    double best = std::numeric_limits<double>::infinity();
    for (int repeat = 0; repeat < 5; ++repeat) {
        const auto began = std::chrono::steady_clock::now();
        work();
        best = std::min(
            best, std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - began)
                      .count());
    }
    return best / (orbits * steps);
}

void compare() {
    const Model model = load_model("cantrell-cosner");
    const auto p = default_parameters(model);
    using Logarithms = std::array<double, 2>;
    const auto rates = [&p](const Logarithms& y, Logarithms& rate, double) {
        const double u = std::exp(y[0]), v = std::exp(y[1]), share = 1 / (1 + p[1] * u + p[2] * v);
        rate = {1 - u - p[0] * v * share, p[4] * u * share - p[3]};
    };
    volatile double kept = 0;
    const double scalar = timed([&] {
        for (std::size_t k = 0; k < orbits; ++k) {
            auto stepper =
                odeint::make_controlled(tolerance, 0.0, odeint::runge_kutta_dopri5<Logarithms>());
            Logarithms y{start_of(k), -1};
            double t = 0, h = 0.01;
            for (std::size_t step = 0; step < steps; ++step) stepper.try_step(rates, y, t, h);
            kept = y[0];
        }
    });

    System system(model);
    Field field(system);
    field.bind(p, {}, std::vector<double>{1, 1});
    Meter meter;
    Lanes<double> lanes(field, meter, dormand_prince_5);
    const double in_lanes = timed([&] {
        std::vector<Orbit> starts(orbits);
        std::vector<Orbit*> all;
        for (Orbit& orbit : starts) {
            orbit.y = {start_of(all.size()), -1};
            all.push_back(&orbit);
        }
        lanes.run(all, {}, tolerance, steps);
    });
    fmt::print("one step: scalar Odeint {:.0f} ns, lanes ({}) {:.1f} ns, ratio {:.1f} (target 4)\n",
               scalar, lanes.instruction_set(), in_lanes, scalar / in_lanes);
}

}  // namespace
}  // namespace omegamap

int main() try { omegamap::compare(); } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
