#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "flow/space/reaction.hpp"
#include "outcome/limit_sets.hpp"

namespace omegamap {

/// The reaction's first-order Taylor polynomial in one cell.
class Taylor {
public:
    /// Variable i is at values[i * stride]. The reaction must outlive this.
    Taylor(Reaction& reaction, const double* values, std::size_t stride, double t)
        : reaction_(&reaction), t_(t) {
        reaction.move_to(values, stride, t);
        for (std::size_t i = 0; i < reaction.size(); ++i) {
            values_.push_back(values[i * stride]);
            rates_.push_back(reaction.rate(i));
            per_head_.push_back(reaction.per_head(i));
            for (std::size_t j = 0; j < reaction.size(); ++j)
                slopes_.push_back(reaction.slope(i, j));
        }
    }

    const std::vector<double>& values() const { return values_; }
    double time() const { return t_; }
    double per_head(std::size_t i) const { return per_head_[i]; }
    double slope(std::size_t i, std::size_t j) const { return slopes_[i * values_.size() + j]; }
    /// Takes the reaction to other values, which the two below are about.
    void move_to(const std::vector<double>& x) const { reaction_->move_to(x.data(), 1, t_); }

    /// The sum of the sizes of the first-order terms in a rate, and the size of all the others.
    std::pair<double, double> terms(std::size_t i, const std::vector<double>& x) const {
        double first = 0, rest = reaction_->rate(i) - rates_[i];
        for (std::size_t j = 0; j < x.size(); ++j) {
            if (x[j] == values_[j]) continue;
            const double term = slopes_[i * x.size() + j] * (x[j] - values_[j]);
            first += std::abs(term);
            rest -= term;
        }
        return {first, std::abs(rest)};
    }

    /// How much faster a population that is 0 at the point of contact grows per head than the
    /// polynomial says. Terms in those `present` are of second order with it, and left out.
    double excess(std::size_t i, const std::vector<double>& x, std::uint64_t present) const {
        if (reaction_->is_factored(i)) return reaction_->per_head(i) - per_head_[i];
        double rest = reaction_->rate(i);
        for (std::size_t j = 0; j < x.size(); ++j) {
            if (!has(present, j)) rest -= slopes_[i * x.size() + j] * x[j];
        }
        return x[i] > 0 ? rest / x[i] : 0;
    }

private:
    Reaction* reaction_;
    double t_;
    std::vector<double> values_, rates_, per_head_, slopes_;
};

}  // namespace omegamap
