#include "flow/lane_variables.hpp"

#include "flow/events.hpp"
#include "flow/rosenbrock_tape.hpp"

namespace omegamap {
namespace {

/// In single precision a level stays above this, where it is still rounded to less than 1e-3, and a
/// value stays below the second, whose square is finite.
constexpr double lowest_rough_level = -1e4, largest_rough_value = 1e18;
/// Densities stay within so many e-folds of 1, so that a product of three is a normal float, and
/// one of twelve a normal double.
constexpr double rough_density_range = 28, density_range = 57;

}  // namespace

LaneVariables::LaneVariables(Field& field, Variables kind, bool is_single)
    : densities(kind == Variables::densities ? field.system().populations() : 0),
      field_(field),
      is_single_(is_single),
      tape_(densities != 0 ? field.system().rates_with_densities(densities, false)
                           : field.system().rates()),
      uniforms_(tape_) {}

Tape LaneVariables::rosenbrock_step() const {
    const Equations& equations = field_.system().equations();
    return densities != 0 ? rosenbrock_tape(equations.graph, equations.rates, equations.parameters)
                          : field_.system().rosenbrock_step();
}

double LaneVariables::deepest_density() const {
    return is_single_ ? rough_density_range : density_range;
}

LaneVariables::Bounds LaneVariables::bounds(std::size_t i, double lowest) const {
    if (is_density(i)) return {0, 1, std::exp(-deepest_density()), std::exp(deepest_density())};
    const double size = is_single_ ? largest_rough_value : escape_size;
    if (!field_.system().is_population(i))
        return {field_.floor(i), field_.relative(i), -size, size};
    return {field_.floor(i), field_.relative(i),
            is_single_ ? std::max(lowest, lowest_rough_level) : lowest,
            is_single_ ? std::log(size) : escape_logarithm};
}

bool LaneVariables::holds(const State& y) const {
    for (std::size_t i = 0; i < y.size(); ++i) {
        // An orbit that has left the range must not come back at its very edge.
        if (is_density(i) && !(std::abs(y[i]) < deepest_density() - 1)) return false;
    }
    return true;
}

}  // namespace omegamap
