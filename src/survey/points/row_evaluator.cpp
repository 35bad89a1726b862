#include "survey/points/row_evaluator.hpp"

namespace omegamap {

RowEvaluator::RowEvaluator(const Survey& survey, std::size_t threads)
    : survey_(&survey), layout_(survey), sampling_(survey), evaluators_(threads) {}

void RowEvaluator::prepare(std::size_t thread) {
    if (evaluators_[thread]) return;
    evaluators_[thread] = std::make_unique<PointEvaluator>(survey_->model, survey_->numerics);
}

std::optional<std::string> RowEvaluator::row(std::size_t thread, std::uint64_t index,
                                             const Interrupt& interrupt) {
    prepare(thread);
    const std::optional<Record> record = evaluators_[thread]->evaluate(
        sampling_.parameters(index), {survey_->starts, survey_->seed, index}, interrupt);
    if (!record) return {};
    return layout_.row(index, *record);
}

}  // namespace omegamap
