// Diffusion against the method of lines that a careful user writes: compiled equations on the same
// cells, and Odeint's explicit dopri5 to t = 2000.
//
//     bench_diffusion [STARTS]
//
// prints CPU milliseconds per start and their ratios. `classify` is the whole cost of a point over
// its starts; `to 2000` is the stepper alone, going as far as Odeint does.
#include <fmt/format.h>

#include <algorithm>
#include <boost/numeric/odeint/integrate/integrate_adaptive.hpp>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>
#include <ctime>
#include <string>

#include "flow/space/stepper.hpp"
#include "model/read.hpp"
#include "outcome/classifier.hpp"

namespace omegamap {
namespace {

namespace odeint = boost::numeric::odeint;
using Values = std::vector<double>;

constexpr double horizon = 2000, first_step = 1e-3;
/// That of omegamap's steps in space, at the default settings.
constexpr double relative_tolerance = 1e-5;
constexpr double absolute_tolerance = 1e-12;
constexpr std::size_t explicit_starts = 4;
/// The two grids take turns this often, and the least time of each counts.
constexpr int rounds = 2;

/// Its parameters are A, B, C, D, E, d1, d2, beta, gamma and length.
struct Lines {
    void operator()(const Values& x, Values& rates, double /*t*/) const {
        const std::size_t n = grid.cells();
        const double a = p[0], b = p[1], c = p[2], d = p[3], e = p[4];
        for (std::size_t i = 0; i < n; ++i) {
            const double u = x[i], v = x[n + i], meetings = u * v / (1 + b * u + c * v);
            rates[i] = u * (1 - u) - a * meetings;
            rates[n + i] = e * meetings - d * v;
        }
        for (std::size_t k = 0; k < 2; ++k) {
            const double coupling = grid.along_x(k).coupling, ghost = grid.along_x(k).ghost;
            const double* const y = &x[k * n];
            double* const out = &rates[k * n];
            out[0] += coupling * ((ghost - 2) * y[0] + y[1]);
            for (std::size_t i = 1; i + 1 < n; ++i)
                out[i] += coupling * (y[i - 1] - 2 * y[i] + y[i + 1]);
            out[n - 1] += coupling * ((ghost - 2) * y[n - 1] + y[n - 2]);
        }
    }
    const Values& p;
    const SpaceGrid& grid;
};

template <class Work>
double milliseconds(std::size_t starts, const Work& work) {
    const std::clock_t begun = std::clock();
    work();
    return 1e3 * static_cast<double>(std::clock() - begun) / CLOCKS_PER_SEC /
           static_cast<double>(starts);
}

Model model_with(std::size_t cells) {
    return parse_model(
        fmt::format("extends = 'cantrell-cosner-diffusion'\n[space]\ncells = [{}]", cells));
}

double classifying(const Model& model, const Values& parameters, std::size_t starts) {
    const auto classifier = make_classifier(model, {});
    return milliseconds(starts, [&] {
        const Portrait portrait = classifier->classify(parameters, {starts}).value_or(Portrait{});
        if (portrait.regime() == Regime::undecided)
            throw std::runtime_error("a start is undecided");
    });
}

/// The times of Odeint and of the stepper to the horizon, from the classifier's first starts.
std::pair<double, double> integrating(const Model& model, const Values& parameters) {
    Reaction reaction(model);
    reaction.bind(parameters);
    const SpaceGrid grid(HabitatFormulas(model).at(parameters).value_or(Habitat{}));
    Meter meter;
    SpaceStepper stepper(reaction, meter);
    stepper.bind(grid, Values{1, 1});
    std::vector<Values> starts;
    for (std::size_t k = 0; k < lane_group; ++k) {
        starts.push_back(
            make_classifier(model, {})->trajectory(parameters, {.first = k}, 0, 1).states);
        starts.back().resize(starts.back().size() / 2);
    }
    const double by_odeint = milliseconds(explicit_starts, [&] {
        for (std::size_t k = 0; k < explicit_starts; ++k) {
            Values x = starts[k];
            odeint::integrate_adaptive(
                odeint::make_controlled(absolute_tolerance, relative_tolerance,
                                        odeint::runge_kutta_dopri5<Values>()),
                Lines{parameters, grid}, x, 0.0, horizon, first_step);
        }
    });
    return {by_odeint, milliseconds(lane_group, [&] {
                for (std::size_t k = 0; k < lane_group; ++k)
                    stepper.load(k, {{0, 0}, starts[k]}, 0);
                for (double h = first_step; stepper.time(0) < horizon;) {
                    stepper.attempt(in_all_lanes(h), in_all_lanes(relative_tolerance));
                    double ratio = 0;
                    for (std::size_t k = 0; k < lane_group; ++k)
                        ratio = std::max(ratio, stepper.ratio(k));
                    if (ratio <= 1) stepper.commit(in_all_lanes(1));
                    h *= next_step_factor(ratio);
                }
            })};
}

void print_timings(const std::vector<std::string>& settings, std::size_t starts) {
    const Model model = model_with(100);
    const Values parameters = assign_parameters(model, settings);
    std::string label;
    for (const std::string& setting : settings) label += setting + " ";
    const auto [by_odeint, by_stepper] = integrating(model, parameters);
    double coarse = std::numeric_limits<double>::infinity(), fine = coarse;
    for (int round = 0; round < rounds; ++round) {
        coarse = std::min(coarse, classifying(model, parameters, starts));
        fine = std::min(fine, classifying(model_with(400), parameters, starts));
    }
    fmt::print("{:<34}{:>8.1f}{:>9.2f}{:>9.2f}{:>10.2f}{:>16.0f}{:>15.0f}{:>10.2f}\n", label,
               by_odeint, by_stepper, coarse, fine, by_odeint / coarse, by_odeint / by_stepper,
               fine / coarse);
}

}  // namespace
}  // namespace omegamap

int main(int count, char** arguments) try {
    const std::size_t starts = count > 1 ? std::stoul(arguments[1]) : 1024;
    fmt::print("{:<34}{:>8}{:>9}{:>9}{:>10}{:>16}{:>15}{:>10}\n", "ms per start", "Odeint",
               "to 2000", "classify", "400 cells", "Odeint/classify", "Odeint/to 2000", "400/100");
    omegamap::print_timings({"length=10", "E=3.5"}, starts);
    omegamap::print_timings({"length=10", "E=4"}, starts);
    omegamap::print_timings({"length=20", "E=5"}, starts);
    omegamap::print_timings({"length=20", "E=5", "beta=0.5", "gamma=0.5"}, starts);
} catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
}
