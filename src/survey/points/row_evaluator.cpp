#include "survey/points/row_evaluator.hpp"

namespace omegamap {

Surveyor::Surveyor(const Survey& survey, std::size_t threads)
    : survey_(&survey), layout_(survey), sampling_(survey), examiners_(threads) {}

void Surveyor::prepare(std::size_t thread) {
    if (examiners_[thread]) return;
    examiners_[thread] = std::make_unique<Examiner>(survey_->model, survey_->numerics);
}

std::optional<std::string> Surveyor::row(std::size_t thread, std::uint64_t index,
                                         const Interrupt& interrupt) {
    prepare(thread);
    const std::optional<Record> record = examiners_[thread]->examine(
        sampling_.parameters(index), {survey_->starts, survey_->seed, index}, interrupt);
    if (!record) return {};
    return layout_.row(index, *record);
}

}  // namespace omegamap
