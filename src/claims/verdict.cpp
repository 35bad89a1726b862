#include "claims/verdict.hpp"

#include <array>

#include "claims/assessor.hpp"

namespace omegamap {

std::string_view name(Verdict verdict) {
    constexpr std::array names{"pending", "agrees", "violated", "slack", "outside", "unknown"};
    return names.at(static_cast<std::size_t>(verdict));
}

struct ClaimChecker::State : Assessor {
    using Assessor::Assessor;
    std::vector<Truth> hypotheses;
};

ClaimChecker::ClaimChecker(const Model& model, const Numerics& numerics)
    : state_(std::make_unique<State>(model)) {
    state_->terms.subsystem_method.numerics = numerics;
}

ClaimChecker::~ClaimChecker() = default;

std::vector<Verdict> ClaimChecker::verdicts(std::span<const double> parameters,
                                            const Portrait& portrait, const Interrupt& interrupt) {
    state_->terms.subsystem_method.interrupt = interrupt;
    state_->terms.move_to(parameters);
    state_->terms.rest_on(&portrait, Evidence::sampled);
    std::vector<Verdict> result(state_->model.claims.size());
    state_->hypotheses.resize(result.size());
    try {
        for (std::size_t i = 0; i < result.size(); ++i) {
            const Assessment assessment = state_->assess(i);
            result[i] = assessment.verdict;
            state_->hypotheses[i] = both(assessment.given.truth, assessment.hypothesis.truth);
        }
    } catch (const EvaluationStopped&) {
        result.clear();
    }
    state_->terms.subsystem_method.interrupt = {};
    return result;
}

std::optional<Doubt> ClaimChecker::doubt(std::size_t claim, const Portrait& portrait) {
    state_->terms.rest_on(&portrait, Evidence::sampled);
    return state_->doubt(claim);
}

const std::vector<Truth>& ClaimChecker::hypotheses() const { return state_->hypotheses; }

}  // namespace omegamap
