#include "flow/space/boundary_error.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "expr/derivative.hpp"
#include "expr/interval.hpp"

namespace omegamap {
namespace {

/// A step may err by this share of the distance, plus the second of the size of its terms.
constexpr double error_per_clearance = 1e-3, least_clearance_error = 1e-11;
/// The rounding of a distance, against the size of its terms, and its underflow.
constexpr double clearance_rounding = 1e-15, clearance_underflow = 1e-290;
/// An error below this share of the distance only shifts the orbit in time, and is forgotten.
constexpr double resolved_share = 1e-2;
/// A larger one that grows to this share of the variables' sizes has changed the orbit.
constexpr double visible_error = 1e-3;

/// The error estimate has zeros beyond this step times the cofactor, where the distance may change
/// sign unseen. Such a step must change it by less than a factor of 2.
constexpr double longest_linear_step = 1.5;

Tape clearance_tape(Equations equations) {
    Graph& g = equations.graph;
    const std::size_t n = equations.size();
    std::vector<Node> x, outputs;
    for (std::size_t i = 0; i < n; ++i) x.push_back(g.input(i));
    for (const InvariantBoundary& boundary : equations.boundaries) {
        outputs.insert(outputs.end(), {boundary.distance, boundary.cofactor});
        for (const Node slope : jacobian(g, {boundary.distance}, x)) outputs.push_back(slope);
    }
    return compile(g, outputs, n + 1 + equations.parameters, n + 1);
}

}  // namespace

BoundaryCheck::BoundaryCheck(const Equations& equations)
    : size_(equations.size()), tape_(clearance_tape(equations)), values_(tape_) {}

void BoundaryCheck::bind(const Reaction& reaction, std::span<const double> units) {
    values_.bind(reaction.parameters());
    Evaluator<Interval> anywhere(tape_);
    anywhere.bind(Box(reaction.parameters().begin(), reaction.parameters().end()));
    signed_units_.clear();
    for (std::size_t i = 0; i < size_; ++i) {
        anywhere.input(i) = reaction.is_population(i) ? Interval(0, unlimited) : whole_line;
        signed_units_.push_back(reaction.is_population(i) ? 0 : units[i]);
    }
    anywhere.input(size_) = whole_line;
    anywhere.run();
    watched_.clear();
    for (std::size_t at = 0; at < tape_.outputs.size(); at += size_ + 2) {
        if (!(anywhere.output(at + 1).hi <= 0)) watched_.push_back(at / (size_ + 2));
    }
}

void BoundaryCheck::evaluate(const SpaceStepper& stepper, std::size_t cells, std::size_t lane,
                             double h) {
    std::array<double, max_variables> scales{}, errors{};
    for (std::size_t i = 0; i < size_; ++i) scales[i] = std::exp(stepper.trial_level(lane, i));
    values_.input(size_) = stepper.time(lane) + h;
    cells_.resize(watched_.size() * cells);
    for (std::size_t cell = 0; cell < cells; ++cell) {
        for (std::size_t i = 0; i < size_; ++i) {
            const SpaceStepper::CellStep step = stepper.shape_step(lane, i, cell);
            values_.input(i) = scales[i] * step.after;
            errors[i] = scales[i] * step.error;
        }
        values_.run();
        for (std::size_t b = 0; b < watched_.size(); ++b) {
            const std::size_t at = watched_[b] * (size_ + 2);
            Cell made{values_.output(at), values_.output(at + 1), 0, 0, 0};
            for (std::size_t i = 0; i < size_; ++i) {
                const double slope = values_.output(at + 2 + i);
                if (slope == 0) continue;
                made.error += slope * errors[i];
                made.size += std::abs(slope * values_.input(i));
                made.unit += std::abs(slope) * signed_units_[i];
            }
            made.error = std::abs(made.error);
            made.unit += made.size;
            cells_[b * cells + cell] = made;
        }
    }
}

BoundaryCheck::Verdict BoundaryCheck::judge(const SpaceStepper& stepper, const SpaceGrid& grid,
                                            std::size_t lane, double h, BoundaryError& error) {
    if (watched_.empty()) return Verdict::sound;
    const std::size_t cells = grid.cells(), nx = grid.nx();
    evaluate(stepper, cells, lane, h);
    // Where s changes sign from cell to cell, diffusion and not the reaction takes it through 0.
    const auto clearance = [&](std::size_t k) {
        const std::size_t cell = k % cells;
        double most = 0;
        for (const std::size_t other :
             {k, cell % nx > 0 ? k - 1 : k, cell % nx + 1 < nx ? k + 1 : k, cell >= nx ? k - nx : k,
              cell + nx < cells ? k + nx : k}) {
            most = std::max(most, std::abs(cells_[other].distance));
        }
        return most;
    };
    for (std::vector<double>* list : {&error.distances, &error.cofactors, &error.bounds}) {
        list->resize(cells_.size());
    }
    for (std::size_t k = 0; k < cells_.size(); ++k) {
        const Cell& now = cells_[k];
        const double before = error.distances[k], ratio = now.distance / before;
        const double rate = std::max(std::abs(now.cofactor), std::abs(error.cofactors[k]));
        const bool is_wild =
            h * rate > longest_linear_step && before != 0 && !(ratio > 0.5 && ratio < 2);
        const double estimate = is_wild ? std::max(now.error, std::abs(now.distance)) : now.error;
        const double excess = estimate - least_clearance_error * now.size - clearance_underflow;
        // Most cells pass without their neighbours.
        if (excess > error_per_clearance * std::abs(before) &&
            excess > error_per_clearance * clearance(k)) {
            return Verdict::inaccurate;
        }
    }
    Verdict verdict = Verdict::sound;
    for (std::size_t k = 0; k < cells_.size(); ++k) {
        const Cell& now = cells_[k];
        double& bound = error.bounds[k];
        if (bound > 0) bound *= std::exp(h * (error.cofactors[k] + now.cofactor) / 2);
        bound += now.error + clearance_rounding * now.size;
        if (bound > 0 || error.distances[k] != 0) bound += clearance_underflow;
        if (!(bound > resolved_share * std::abs(now.distance) &&
              bound > resolved_share * clearance(k)))
            bound = 0;
        // Populations that vanish together keep their proportions in their levels.
        if (now.unit * clearance_rounding < clearance_underflow) bound = 0;
        if (bound > visible_error * now.unit) {
            verdict = Verdict::lost;
            lost_at_ = watched_[k / cells];
        }
        error.distances[k] = now.distance;
        error.cofactors[k] = now.cofactor;
    }
    return verdict;
}

}  // namespace omegamap
