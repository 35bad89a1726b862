#include "survey/points/point_evaluator.hpp"

#include <utility>

namespace omegamap {

PointEvaluator::PointEvaluator(const Model& model, const Numerics& numerics)
    : classifier_(make_classifier(model, numerics)), checker_(model, numerics) {}

std::optional<Record> PointEvaluator::evaluate(std::vector<double> parameters, const Starts& starts,
                                               const Interrupt& interrupt) {
    std::optional<Portrait> portrait = classifier_->classify(parameters, starts, interrupt);
    if (!portrait) return {};
    std::vector<Verdict> verdicts = checker_.verdicts(parameters, *portrait, interrupt);
    if (verdicts.size() != checker_.hypotheses().size()) return {};
    return Record{std::move(parameters), std::move(*portrait), std::move(verdicts),
                  checker_.hypotheses()};
}

std::vector<std::string> survivor_names(const Model& model, const Attractor& attractor) {
    std::vector<std::string> names;
    for (std::size_t i = 0; i < model.variables.size(); ++i) {
        if (attractor.survivors >> i & 1) names.push_back(model.variables[i].name);
    }
    return names;
}

}  // namespace omegamap
