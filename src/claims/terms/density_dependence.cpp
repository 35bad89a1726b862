#include "claims/terms/density_dependence.hpp"

#include <deque>

#include "claims/algebra/steady_system.hpp"
#include "claims/terms/alone.hpp"
#include "expr/derivative.hpp"

namespace omegamap {
namespace {

/// The densities that are searched, and the pieces: together about a millisecond.
constexpr Interval searched_densities{1e-100, 1e100};
constexpr int most_density_pieces = 4000;

Tape tape_of_per_head_slope(const Model& model) {
    Symbols symbols(model);
    const Node x = symbols.variables().front();
    const Node per_head = rate_per_head(symbols.graph, symbols.equations().front(), x);
    return symbols.compile(jacobian(symbols.graph, {per_head}, {x}));
}

}  // namespace

DensityDependence::DensityDependence(const Model& model, std::size_t variable)
    : model_(with_one_variable(model, variable)),
      domain_(model_),
      tape_(tape_of_per_head_slope(model_)),
      evaluator_(tape_) {}

Interval DensityDependence::slope(const Interval& density) {
    evaluator_.input(0) = density;
    evaluator_.input(1) = whole_line;
    evaluator_.run();
    return evaluator_.output(0);
}

Truth DensityDependence::never_helps(std::span<const double> parameters) {
    domain_.bind(parameters);
    if (domain_.in_orthant() < Regularity::lipschitz) return Truth::no;
    evaluator_.bind(as_decimals(parameters));
    std::deque<Interval> pieces{searched_densities};
    for (int count = 0; count < most_density_pieces && !pieces.empty(); ++count) {
        const Interval piece = pieces.front();
        pieces.pop_front();
        if (slope(piece).hi <= 0) continue;
        const double centre = centre_of(piece);
        if (slope(Interval(centre)).lo > 0) return Truth::no;
        pieces.insert(pieces.end(), {{piece.lo, centre}, {centre, piece.hi}});
    }
    return decide(pieces.empty(), false);
}

}  // namespace omegamap
