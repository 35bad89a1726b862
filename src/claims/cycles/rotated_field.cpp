#include "claims/cycles/rotated_field.hpp"

#include <numbers>

#include "flow/logarithms.hpp"

namespace omegamap {
namespace {

/// A lap must close far more exactly than the angle times the length of an arc, and its steps must
/// be more exact again. Rounding sets the finest tolerance, and stiff cycles the loosest.
constexpr double tolerance_per_angle = 1e-8, finest_tolerance = 1e-13, loosest_tolerance = 1e-10;
constexpr double closure_per_angle = 1e-5, closure_per_tolerance = 100;
/// The secant method takes about five, if there is a cycle.
constexpr int most_laps = 12;
/// A relaxation oscillation takes some thousands.
constexpr std::size_t most_lap_steps = 50'000;
/// A cycle farther along the section is another one, or an equilibrium.
constexpr double farthest_offset = 0.5;
/// An orbit that goes so far, or takes so many periods, is not coming back.
constexpr double farthest_state = 4, most_periods = 4;

/// The parameters are followed by the centre and radius of each coordinate, and by the angle.
Equations rotated_equations(const Model& model) {
    Equations equations(model);
    Graph& g = equations.graph;
    const std::size_t first = equations.size() + 1 + equations.parameters;
    std::vector<Node> rates = in_logarithms(g, equations.rates, equations.populations);
    std::map<Node, Node> unscaled;
    for (std::size_t i = 0; i < 2; ++i) {
        const Node state = g.input(i), centre = g.input(first + 2 * i);
        const Node radius = g.input(first + 2 * i + 1);
        unscaled[state] = g.add(centre, g.multiply(radius, state));
        rates[i] = g.divide(rates[i], radius);
    }
    rates = g.substitute(rates, unscaled);
    const Node angle = g.input(first + 4);
    equations.rates = {g.subtract(rates[0], g.multiply(angle, rates[1])),
                       g.add(rates[1], g.multiply(angle, rates[0]))};
    equations.populations = 0;
    equations.parameters += 5;
    return equations;
}

/// The first state of the trace in which no population has underflowed, in the plane.
std::optional<PlanePoint> point_on(const Model& model, const Trace& trace) {
    for (std::size_t at = 0; at + 1 < trace.states.size(); at += 2) {
        PlanePoint point{trace.states[at], trace.states[at + 1]};
        for (std::size_t i = 0; i < 2; ++i) {
            if (model.variables[i].is_signed) continue;
            point[i] = std::isnormal(point[i]) ? std::log(point[i]) : no_number;
        }
        if (std::isfinite(point[0] + point[1])) return point;
    }
    return {};
}

}  // namespace

RotatedField::RotatedField(const Model& model, std::span<const double> parameters,
                           const Attractor& cycle, Meter& meter)
    : parameters_(parameters.begin(), parameters.end()),
      period_(cycle.period),
      system_(rotated_equations(model)),
      field_(system_),
      integrator_(field_, meter) {
    for (std::size_t i = 0; i < 2; ++i) {
        const bool is_signed = model.variables[i].is_signed;
        const Interval range(is_signed ? cycle.min[i] : cycle.log10_min[i] * std::numbers::ln10,
                             is_signed ? cycle.max[i] : std::log(cycle.max[i]));
        centre_[i] = range.mid();
        radius_[i] = range.width() / 2;
        parameters_.insert(parameters_.end(), {centre_[i], radius_[i]});
    }
    parameters_.push_back(0);
    if (const auto point = point_on(model, cycle.trace)) {
        choose_section(
            {((*point)[0] - centre_[0]) / radius_[0], ((*point)[1] - centre_[1]) / radius_[1]});
    }
}

void RotatedField::turn(double angle) {
    parameters_.back() = angle;
    field_.bind(parameters_, {}, std::array{1.0, 1.0});
}

// Where the cycle is fastest, its direction depends least on the error of a state.
void RotatedField::choose_section(const State& start) {
    turn(0);
    integrator_.start(start, 0, loosest_tolerance);
    std::vector<State> states;
    State origin;
    double fastest = 0;
    while (integrator_.time() < period_) {
        if (states.size() > most_lap_steps || !integrator_.advance(period_ - integrator_.time())) {
            return;
        }
        const Step& step = integrator_.step();
        states.push_back(step.y1);
        area_ += step.y0[0] * step.y1[1] - step.y0[1] * step.y1[0];
        for (std::size_t i = 0; i < 2; ++i) {
            if (std::abs(step.f1[i]) <= fastest) continue;
            fastest = std::abs(step.f1[i]);
            origin = step.y1;
            section_ = {i, step.y1[i], std::copysign(1.0, step.f1[i])};
        }
    }
    const std::size_t i = section_.variable;
    for (std::size_t k = 0; k < states.size(); ++k) {
        if (section_.crossed(states[k][i], states[(k + 1) % states.size()][i])) ++crossings_;
    }
    origin_ = std::move(origin);
}

std::optional<RotatedField::Lap> RotatedField::lap_from(double offset, double tolerance) {
    const std::size_t across = section_.variable, along = 1 - across;
    State start = origin_;
    start[along] += offset;
    integrator_.start(start, 0, tolerance);
    Lap lap;
    for (int crossings = 0; lap.steps.size() < most_lap_steps && integrator_.advance();) {
        const Step& step = lap.steps.emplace_back(integrator_.step());
        if (section_.crossed(step.y0[across], step.y1[across]) && ++crossings == crossings_) {
            const Event end = integrator_.crossing(step, section_);
            const double part = std::clamp((end.t - step.t) / step.h, 0.0, 1.0);
            lap.length = static_cast<double>(lap.steps.size() - 1) + part;
            lap.gain = end.y[along] - start[along];
            return lap;
        }
        const bool is_far = std::hypot(step.y1[0], step.y1[1]) > farthest_state;
        if (is_far || integrator_.time() > most_periods * period_) break;
    }
    return {};
}

// The secant method on the gain, which falls along the section at a cycle that attracts.
std::optional<RotatedField::Lap> RotatedField::closed_lap(double angle) {
    if (origin_.empty()) return {};
    turn(angle);
    const double tolerance =
        std::clamp(tolerance_per_angle * std::abs(angle), finest_tolerance, loosest_tolerance);
    const double closure =
        std::max(closure_per_angle * std::abs(angle), closure_per_tolerance * tolerance);
    double offset = 0, last_offset = 0, last_gain = 0;
    for (int k = 0; k < most_laps && std::abs(offset) < farthest_offset; ++k) {
        std::optional<Lap> lap = lap_from(offset, tolerance);
        if (!lap || std::abs(lap->gain) <= closure) return lap;
        const double slope = k == 0 ? -1 : (lap->gain - last_gain) / (offset - last_offset);
        if (!(slope < 0)) break;
        last_offset = offset;
        last_gain = lap->gain;
        offset -= lap->gain / slope;
    }
    return {};
}

State RotatedField::state_at(const Lap& lap, double steps) {
    const std::size_t k = std::min(static_cast<std::size_t>(steps), lap.steps.size() - 1);
    return integrator_.within(lap.steps[k], steps - static_cast<double>(k));
}

PlanePoint RotatedField::unscaled(const PlanePoint& state) const {
    return {centre_[0] + radius_[0] * state[0], centre_[1] + radius_[1] * state[1]};
}

}  // namespace omegamap
