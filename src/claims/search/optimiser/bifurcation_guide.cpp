#include "claims/search/optimiser/bifurcation_guide.hpp"

#include <algorithm>

#include "model/symbols.hpp"

namespace omegamap {
namespace {

/// An equilibrium is looked for between these multiples of a population's box, and up to the
/// last of a signed variable's.
constexpr double lowest_balance = 1e-6, highest_balance = 1e3, widest_balance = 3;

Tape tape_of_rates_and_box(const Model& model) {
    Symbols symbols(model);
    std::vector<Node> outputs = symbols.equations();
    for (const Variable& variable : model.variables) {
        outputs.push_back(symbols.lower(variable.from.tree));
        outputs.push_back(symbols.lower(variable.to.tree));
    }
    return symbols.compile(outputs);
}

std::ptrdiff_t stable_ones(const Equilibria& found) {
    return std::ranges::count(found.list, Truth::yes,
                              [](const Equilibrium& each) { return each.spectrum.stable; });
}

}  // namespace

BifurcationGuide::BifurcationGuide(const Model& model)
    : model_(&model),
      tape_(tape_of_rates_and_box(model)),
      evaluator_(tape_),
      sizes_(tape_.slots()) {}

std::size_t BifurcationGuide::begin(const Equilibria& found) {
    count_ = found.list.size();
    stable_count_ = stable_ones(found);
    return count_ == 0 ? model_->variables.size() : 0;
}

double BifurcationGuide::distance(std::span<const double> parameters, const Equilibria& found,
                                  std::span<const double> state) {
    if (found.list.size() != count_ || stable_ones(found) != stable_count_) return -1;
    if (count_ == 0) return imbalance(parameters, state);
    double least = unlimited;
    for (const Equilibrium& equilibrium : found.list) {
        for (const std::complex<double>& z : equilibrium.spectrum.eigenvalues)
            least = std::min(least, std::abs(z.real()));
    }
    return least;
}

/// Each rate is measured against the size that it would have if no sum in it cancelled, so that
/// neither slow rates nor rare populations pass for a balance.
double BifurcationGuide::imbalance(std::span<const double> parameters,
                                   std::span<const double> state) {
    const std::size_t n = state.size();
    evaluator_.bind(parameters);
    for (std::size_t i = 0; i < n; ++i) {
        const double size = std::max(std::abs(evaluator_.output(n + 2 * i)),
                                     std::abs(evaluator_.output(n + 2 * i + 1)));
        evaluator_.input(i) =
            size * (model_->variables[i].is_signed
                        ? widest_balance * (2 * state[i] - 1)
                        : lowest_balance * std::pow(highest_balance / lowest_balance, state[i]));
    }
    evaluator_.run();
    for (std::size_t k = 0; k < sizes_.size(); ++k) sizes_[k] = std::abs(evaluator_.slot(k));
    for (std::size_t k = 0; k < tape_.instructions.size(); ++k) {
        const auto [op, a, b] = tape_.instructions[k];
        double& size = sizes_[tape_.first_result() + k];
        if (op == Op::add || op == Op::subtract) size = sizes_[a] + sizes_[b];
        if (op == Op::negate) size = sizes_[a];
        if (op == Op::multiply) size = sizes_[a] * sizes_[b];
        if (op == Op::divide) size = sizes_[a] / std::abs(evaluator_.slot(b));
    }
    double sum = 0;
    for (std::size_t i = 0; i < n; ++i) {
        const double rate = evaluator_.output(i);
        if (rate != 0) sum += std::pow(rate / sizes_[tape_.outputs[i]], 2);
    }
    return std::fmin(sum, unlimited);  // which passes over NaN
}

}  // namespace omegamap
