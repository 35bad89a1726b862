#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "expr/evaluator.hpp"
#include "flow/system.hpp"
#include "linear/random.hpp"
#include "model/model.hpp"

namespace omegamap {

/// The box that starts are drawn from.
class StartBox {
public:
    /// The model must outlive the box.
    explicit StartBox(const Model& model);
    StartBox(const StartBox&) = delete;
    StartBox& operator=(const StartBox&) = delete;

    /// False if these parameters give no box: an end is not finite or has the wrong sign.
    bool bind(std::span<const double> parameters);

    /// The component of a state at the fraction `u` of variable i's side of the box.
    double component(std::size_t i, double u) const;
    void draw(std::uint64_t seed, std::uint64_t point, std::uint64_t start, State& y) const;

    /// Per variable, the largest magnitude in the box, or 1 if that is 0.
    const std::vector<double>& units() const { return units_; }

private:
    const Model* model_;
    Tape tape_;
    Evaluator<double> ends_;
    std::vector<double> from_, span_, units_;
};

}  // namespace omegamap
