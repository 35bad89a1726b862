#include "claims/algebra/domain_condition.hpp"

namespace omegamap {
namespace {

Tape tape_of_condition(const Model& model, std::vector<Restriction>& restrictions) {
    Symbols symbols(model);
    RestrictedLowering lowering(model, symbols);
    std::vector<Node> outputs{model.domain ? lowering.lower(model.domain->tree)
                                           : symbols.graph.constant(1)};
    restrictions = lowering.restrictions(outputs);
    return symbols.compile(outputs);
}

}  // namespace

DomainCondition::DomainCondition(const Model& model)
    : tape_(tape_of_condition(model, restrictions_)), values_(tape_) {
    if (model.domain) starts_.emplace(model);
}

void DomainCondition::bind(std::span<const double> parameters) {
    if (!starts_) return;
    parameters_.assign(parameters.begin(), parameters.end());
    values_.bind(as_decimals(parameters));
}

Truth DomainCondition::holds_on(const Box& box) {
    if (!starts_) return Truth::yes;
    for (std::size_t i = 0; i < box.size(); ++i) values_.input(i) = box[i];
    values_.run();
    const auto output = [&](std::size_t index) { return values_.output(index); };
    if (!all_defined(restrictions_, output)) return Truth::unknown;
    // The value is 0 or 1, but `and` is a product, which is rounded outward.
    return decide(output(0).lo > 0, output(0).hi < 1);
}

bool DomainCondition::has_start() {
    if (!starts_) return true;
    if (starts_->bind(parameters_)) return false;
    return holds_on(Box(starts_->state().begin(), starts_->state().end())) == Truth::yes;
}

}  // namespace omegamap
