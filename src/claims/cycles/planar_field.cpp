#include "claims/cycles/planar_field.hpp"

#include "claims/algebra/equilibria.hpp"
#include "claims/algebra/steady_system.hpp"

namespace omegamap {
namespace {

/// The inputs are the two coordinates, t, and then the tangent.
constexpr std::size_t first_tangent_input = 3;
/// In interval operations: for each slot of a tape, and to enclose and split an arc.
constexpr std::uint64_t box_work_per_slot = 3, slope_work_per_slot = 6, arc_work = 100;

std::vector<Node> rates_in_plane(const Model& model, Symbols& symbols) {
    std::vector<Node> rates = symbols.equations();
    std::map<Node, Node> densities;
    for (std::size_t i = 0; i < 2; ++i) {
        if (model.variables[i].is_signed) continue;
        const Node x = symbols.graph.input(i);
        rates[i] = rate_per_head(symbols.graph, rates[i], x);
        densities[x] = symbols.graph.apply(Op::exp, x);
    }
    return symbols.graph.substitute(rates, densities);
}

Tape tape_of_rates(const Model& model) {
    Symbols symbols(model);
    return symbols.compile(rates_in_plane(model, symbols));
}

Tape tape_of_flux(const Model& model) {
    Symbols symbols(model, 2);
    const std::vector<Node> rates = rates_in_plane(model, symbols);
    const Node first = symbols.graph.multiply(symbols.extra(0), rates[1]);
    const Node second = symbols.graph.multiply(symbols.extra(1), rates[0]);
    return symbols.compile({symbols.graph.subtract(first, second)});
}

}  // namespace

bool is_planar(const Model& model) {
    return model.variables.size() == 2 && model.shares.empty() &&
           std::ranges::none_of(model.variables, &Variable::is_angle) && has_equilibria(model);
}

PlanarField::PlanarField(const Model& model, std::span<const double> parameters)
    : model_(&model),
      domain_(model),
      condition_(model),
      rate_tape_(tape_of_rates(model)),
      flux_tape_(tape_of_flux(model)),
      rates_(rate_tape_),
      flux_(flux_tape_, 1) {
    domain_.bind(parameters);
    condition_.bind(parameters);
    rates_.bind(as_decimals(parameters));
    flux_.bind(as_decimals(parameters));
}

Box PlanarField::states_of(const PlaneBox& box) const {
    Box states(box.begin(), box.end());
    for (std::size_t i = 0; i < 2; ++i) {
        if (!model_->variables[i].is_signed) states[i] = exp(box[i]);
    }
    return states;
}

/// A fractional power of 0, as in (x^2)^1.5, is the one operation that can be smooth without being
/// analytic.
bool PlanarField::has_analytic_powers() const {
    const auto varying = std::span(rate_tape_.instructions).subspan(rate_tape_.setup);
    return std::ranges::all_of(varying, [&](const Operation& step) {
        const Interval& exponent = rates_.slot(step.b);
        return step.op != Op::power || !rates_.slot(step.a).may_be_zero() ||
               (exponent.is_point() && exponent.lo == std::floor(exponent.lo));
    });
}

PlanarField::Properties PlanarField::on(const PlaneBox& box, WorkLimit& work) {
    if (!work.spend(box_work_per_slot * rate_tape_.slots())) return {};
    const Box states = states_of(box);
    const Regularity regularity = domain_.near(states);
    for (std::size_t i = 0; i < 2; ++i) rates_.input(i) = box[i];
    rates_.run();
    return {
        .is_lipschitz = regularity >= Regularity::lipschitz,
        .is_analytic = regularity == Regularity::smooth && has_analytic_powers(),
        .is_in_domain = condition_.holds_on(states) == Truth::yes,
        .has_no_equilibrium = !rates_.output(0).may_be_zero() || !rates_.output(1).may_be_zero()};
}

// A mean-value form in the arc's parameter, about 1/2. The derivative of a Bezier arc of degree n
// is the arc whose control points are n times the differences of its own.
bool PlanarField::crosses(const BezierArc& arc, int side, WorkLimit& work, int halvings) {
    if (!work.spend(arc_work + slope_work_per_slot * flux_tape_.slots())) return false;
    const auto [head, tail] = arc.split();
    const PlaneBox bounds = arc.bounds();
    for (std::size_t i = 0; i < 2; ++i) {
        const auto& p = arc.points;
        const Interval a = p[1][i] - p[0][i], b = p[2][i] - p[1][i], c = p[3][i] - p[2][i];
        const Interval tangent = hull(hull(a, b), c);  // a third of the derivative
        const std::array velocity{Interval(3) * tangent};
        const std::array bend{Interval(2) * hull(b - a, c - b)};
        flux_.set_input(i, tail.points[0][i], bounds[i], velocity);
        flux_.set_input(first_tangent_input + i, (a + b + b + c) * Interval(0.25), tangent, bend);
    }
    flux_.run(0.5);
    const auto toward_side = [&](const Interval& flux) { return side > 0 ? flux : -flux; };
    if (toward_side(flux_.range(0)).lo > 0) return true;
    if (!(toward_side(flux_.centre(0)).lo > 0) || halvings == most_arc_halvings) return false;
    return crosses(head, side, work, halvings + 1) && crosses(tail, side, work, halvings + 1);
}

}  // namespace omegamap
