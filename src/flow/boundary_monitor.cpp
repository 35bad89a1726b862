#include "flow/boundary_monitor.hpp"

#include "expr/derivative.hpp"

namespace omegamap {
namespace {

/// Wider, since the differences that give a cycle's multipliers move its point by 1e-4 and must not
/// cross a boundary either. A curved boundary is too costly to protect for that alone.
constexpr double plane_clearance = 20 * boundary_clearance;

/// Rough steps keep this many times as far from a boundary that repels.
constexpr double rough_clearance = 100;

/// Its inputs are the state in logarithms, t, the parameters, the units and a factor of the
/// clearances.
Tape alarm_tape(Equations& equations) {
    Graph& g = equations.graph;
    const std::size_t n = equations.size(), first_unit = n + 1 + equations.parameters;
    std::vector<Node> alarms;
    for (const InvariantBoundary& boundary : equations.boundaries) {
        Node size = g.constant(0);  // the change in s if every variable errs by its own size
        for (std::size_t i = 0; i < n; ++i) {
            if ((boundary.variables >> i & 1) == 0) continue;
            const Node x = g.input(i);
            const Node slope = derivatives(g, {boundary.distance}, {{x, g.constant(1)}}).front();
            const Node scale = equations.is_population(i)
                                   ? x
                                   : g.add(g.apply(Op::abs, x), g.input(first_unit + i));
            size = g.add(size, g.multiply(g.apply(Op::abs, slope), scale));
        }
        const Node near = g.apply(
            Op::less, g.apply(Op::abs, boundary.distance),
            g.multiply(
                g.multiply(g.constant(boundary.is_plane ? plane_clearance : boundary_clearance),
                           g.input(first_unit + n)),
                size));
        const Node zero = g.constant(0), k = boundary.cofactor;
        alarms.push_back(
            g.multiply(near, g.subtract(g.apply(Op::less, zero, k), g.apply(Op::less, k, zero))));
    }
    std::map<Node, Node> densities;
    for (std::size_t i = 0; i < n; ++i) {
        const Node x = g.input(i);
        if (equations.is_population(i)) densities[x] = g.apply(Op::exp, x);
    }
    return compile(g, g.substitute(alarms, densities), first_unit + n + 1, n + 1);
}

}  // namespace

BoundaryMonitor::BoundaryMonitor(Equations equations)
    : size_(equations.size()),
      tape_(alarm_tape(equations)),
      scalar_(tape_),
      lanes_(tape_, size_),
      rough_lanes_(tape_, size_),
      alarms_(tape_.outputs.size() * lane_count),
      rough_alarms_(alarms_.size()) {}

void BoundaryMonitor::bind(std::span<const double> parameters, std::span<const double> units) {
    std::vector<double> all(parameters.begin(), parameters.end());
    all.insert(all.end(), units.begin(), units.end());
    all.push_back(rough_clearance);
    scalar_.bind(all);
    rough_lanes_.bind(*this);
    all.back() = 1;
    scalar_.bind(all);
    lanes_.bind(*this);
    attracted_ = repelled_ = 0;
}

void BoundaryMonitor::note(std::size_t boundary, double alarm) {
    if (alarm < 0) attracted_ |= std::uint64_t{1} << boundary;
    if (alarm > 0) repelled_ |= std::uint64_t{1} << boundary;
    if ((attracted_ & repelled_) != 0) throw NearBoundary{boundary};
}

void BoundaryMonitor::check(const double* y, double t) {
    for (std::size_t i = 0; i < size_; ++i) scalar_.input(i) = y[i];
    scalar_.input(size_) = t;
    scalar_.run();
    for (std::size_t j = 0; j < tape_.outputs.size(); ++j) note(j, scalar_.output(j));
}

LaneMask BoundaryMonitor::check(const Block<float>& block, LaneMask chosen) {
    for (std::size_t lane = 0; lane < block.width; ++lane)
        rough_lanes_.time()[lane] = block.t[lane] + block.h[lane];
    rough_lanes_.run(block.width, block.y1, rough_alarms_.data());
    LaneMask near = 0;
    for (std::size_t j = 0; j < tape_.outputs.size(); ++j) {
        for (std::size_t lane = 0; lane < block.width; ++lane)
            near |= LaneMask{!(rough_alarms_[j * lane_count + lane] <= 0)} << lane;
    }
    return near & chosen;
}

LaneMask BoundaryMonitor::check(const Block<double>& block, LaneMask chosen) {
    const std::size_t width = block.width;
    for (std::size_t lane = 0; lane < width; ++lane)
        lanes_.time()[lane] = block.t[lane] + block.h[lane];
    lanes_.run(width, block.y1, alarms_.data());
    for (std::size_t j = 0; j < tape_.outputs.size(); ++j) {
        for (std::size_t lane = 0; lane < width; ++lane) {
            const double alarm = alarms_[j * lane_count + lane];
            if (alarm != 0 && (chosen >> lane & 1) != 0) note(j, alarm);
        }
    }
    return 0;
}

}  // namespace omegamap
