// A model with some populations absent. Sets of variables have a bit for each.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "claims/algebra/level.hpp"
#include "expr/interval.hpp"
#include "model/model.hpp"
#include "model/start_rules.hpp"

namespace omegamap {

/// Why these variables cannot be absent whatever the equations; empty if they may be.
std::string objection_to_absence(const Model& model, std::uint64_t absent);

/// The other variables, in their order, with no claims. The absent are defined as 0. Where it can,
/// it hands the starts of the absent to another population, to keep the totals that they fix.
Model without_populations(const Model& model, std::uint64_t absent);

/// Whether the starts of a model without some populations have the totals that those of the whole
/// one fix. One object serves one thread.
class LevelCheck {
public:
    /// Both models must outlive this.
    LevelCheck(const Model& whole, const Model& part, std::uint64_t absent);

    /// True too if they fix none.
    bool holds(std::span<const double> parameters);

private:
    const Model* whole_;
    std::uint64_t absent_;
    std::optional<StartRules> starts_;  ///< of the part, if it has variables
    std::vector<bool> zero_;            ///< the parameters that are 0 in `level_`
    std::optional<Level> level_;
};

/// A state of the other variables, with 0 for the absent.
Box with_zeros(const Box& others, std::uint64_t absent);

/// Whether populations that are absent stay so. One object serves one thread.
class Absence {
public:
    /// The model must outlive this.
    Absence(const Model& model, std::uint64_t absent);
    Absence(const Absence&) = delete;
    Absence& operator=(const Absence&) = delete;

    /// Their equations reduce to 0 as they are written, for all parameters.
    bool always_lasts() const { return always_lasts_; }
    /// Proved for all states of the others, and all times.
    bool is_proved(std::span<const double> parameters);
    /// One of them whose equation is not 0 at some of a few states and times.
    std::optional<std::size_t> inflow(std::span<const double> parameters);

private:
    const Model* model_;
    std::uint64_t absent_;
    bool always_lasts_ = true;
    Tape tape_;  ///< by variable, the equations of the absent and 0 for the others; then the period
};

}  // namespace omegamap
