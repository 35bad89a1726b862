#pragma once

#include <memory>
#include <optional>

#include "survey/points/point_evaluator.hpp"
#include "survey/points/sampling.hpp"

namespace omegamap {

/// Computes the rows of a survey's atlas, on several threads at once.
class RowEvaluator {
public:
    /// The survey must outlive this.
    RowEvaluator(const Survey& survey, std::size_t threads);

    const Layout& layout() const { return layout_; }
    /// Compiles the model for the calling thread, and so in its NUMA domain. `row` does it too.
    void prepare(std::size_t thread);
    /// A `Compute`: see survey/parallel/parallel_map.hpp.
    std::optional<std::string> row(std::size_t thread, std::uint64_t index,
                                   const Interrupt& interrupt);

private:
    const Survey* survey_;
    Layout layout_;
    Sampling sampling_;
    std::vector<std::unique_ptr<PointEvaluator>> evaluators_;
};

}  // namespace omegamap
