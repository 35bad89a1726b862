#include "model/symbols.hpp"

#include <algorithm>
#include <numbers>

#include "expr/evaluator.hpp"
#include "omegamap/error.hpp"

namespace omegamap {

Symbols::Symbols(const Model& model, std::size_t extra)
    : model_(&model), varying_(model.variables.size() + 1 + extra) {
    names_["pi"] = graph.constant(std::numbers::pi, "pi");
    names_["t"] = time();
    for (std::size_t i = 0; i < model.variables.size(); ++i) {
        names_[model.variables[i].name] = graph.input(i);
    }
    for (std::size_t i = 0; i < model.parameters.size(); ++i) {
        names_[model.parameters[i].name] = parameter(i);
    }
}

Node Symbols::lower(const Tree& tree, const std::function<Node(const Tree&)>& other) {
    return omegamap::lower(graph, tree, [&](const Tree& leaf) {
        if (leaf.op == Op::name) {
            if (const auto known = names_.find(leaf.text); known != names_.end()) {
                return known->second;
            }
            // Definitions are lowered on first use, since some may hold terms of claims.
            const auto& definitions = model_->definitions;
            const auto found = std::find_if(definitions.begin(), definitions.end(),
                                            [&](const auto& d) { return d.name == leaf.text; });
            if (found != definitions.end()) {
                const Node node = lower(found->formula.tree, other);
                names_[leaf.text] = node;
                return node;
            }
        }
        if (!other) throw InputError("'" + leaf.text + "' has no meaning here");
        return other(leaf);
    });
}

std::vector<Node> Symbols::variables() {
    std::vector<Node> nodes;
    for (std::size_t i = 0; i < model_->variables.size(); ++i) nodes.push_back(graph.input(i));
    return nodes;
}

std::vector<Node> Symbols::equations() {
    std::vector<Node> nodes;
    for (const Variable& variable : model_->variables) {
        nodes.push_back(lower(variable.equation.tree));
    }
    return nodes;
}

Tape Symbols::compile(const std::vector<Node>& outputs) const {
    return omegamap::compile(graph, outputs, varying_ + model_->parameters.size(), varying_);
}

std::vector<double> default_parameters(const Model& model) {
    std::vector<double> values;
    for (const Parameter& parameter : model.parameters) values.push_back(parameter.value);
    return values;
}

double value_of(const Model& model, const Formula& formula, std::span<const double> parameters) {
    Symbols symbols(model);
    const Tape tape = symbols.compile({symbols.lower(formula.tree)});
    Evaluator<double> evaluator(tape);
    evaluator.bind(parameters);
    return evaluator.output(0);
}

}  // namespace omegamap
