// A model's `domain`, on boxes of states.
#pragma once

#include <span>
#include <vector>

#include "claims/algebra/domain.hpp"
#include "model/start_rules.hpp"

namespace omegamap {

/// One object serves one thread.
class DomainCondition {
public:
    /// The model must outlive this.
    explicit DomainCondition(const Model& model);
    DomainCondition(const DomainCondition&) = delete;
    DomainCondition& operator=(const DomainCondition&) = delete;

    void bind(std::span<const double> parameters);
    /// Yes if it holds all over the box, no if nowhere. Without a domain, yes.
    Truth holds_on(const Box& box);
    /// Whether some start is proved to meet it. A statement about all starts is empty otherwise.
    bool has_start();

private:
    std::vector<Restriction> restrictions_;
    Tape tape_;
    Evaluator<Interval> values_;
    std::optional<StartRules> starts_;  ///< if there is a domain
    std::vector<double> parameters_;
};

}  // namespace omegamap
