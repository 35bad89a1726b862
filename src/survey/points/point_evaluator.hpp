#pragma once

#include <memory>
#include <optional>

#include "atlas/layout.hpp"
#include "outcome/classifier.hpp"

namespace omegamap {

/// Classifies a point and then judges the claims there. One object serves one thread.
class PointEvaluator {
public:
    /// The model must outlive this.
    PointEvaluator(const Model& model, const Numerics& numerics);

    /// Empty only if interrupted.
    std::optional<Record> evaluate(std::vector<double> parameters, const Starts& starts,
                                   const Interrupt& interrupt = {});
    Classifier& classifier() { return *classifier_; }
    ClaimChecker& checker() { return checker_; }

private:
    std::unique_ptr<Classifier> classifier_;
    ClaimChecker checker_;
};

/// The variables that do not die out on the attractor.
std::vector<std::string> survivor_names(const Model& model, const Attractor& attractor);

}  // namespace omegamap
