#include "survey/surveyor.hpp"

#include <utility>

namespace omegamap {

Examiner::Examiner(const Model& model, const Numerics& numerics)
    : classifier_(make_classifier(model, numerics)), judge_(model) {}

std::optional<Record> Examiner::examine(std::vector<double> parameters, const Starts& starts,
                                        const Interrupt& interrupt) {
    std::optional<Portrait> portrait = classifier_->classify(parameters, starts, interrupt);
    if (!portrait) return {};
    std::vector<Verdict> verdicts = judge_.verdicts(parameters, *portrait);
    return Record{std::move(parameters), std::move(*portrait), std::move(verdicts),
                  judge_.hypotheses()};
}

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
