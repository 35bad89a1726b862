#include "claims/polynomial.hpp"

#include <algorithm>

namespace omegamap {
namespace {

/// Past these sizes an expanded polynomial is slower and less accurate than subdivision.
constexpr std::size_t most_monomials = 120;
constexpr int highest_degree = 24;

}  // namespace

void PolynomialRing::accumulate(Polynomial& sum, const Powers& powers, Node coefficient) {
    if (graph_->exact(coefficient) == 0.0) return;
    const auto [entry, fresh] = sum.try_emplace(powers, coefficient);
    if (sum.size() > most_monomials) failed = true;
    if (fresh) return;
    const bool cancels = graph_->apply(Op::negate, coefficient) == entry->second;
    entry->second = graph_->add(entry->second, coefficient);
    if (cancels || graph_->exact(entry->second) == 0.0) sum.erase(entry);
}

Polynomial PolynomialRing::sum(Polynomial a, const Polynomial& b) {
    for (const auto& [powers, coefficient] : b) accumulate(a, powers, coefficient);
    return a;
}

Polynomial PolynomialRing::product(const Polynomial& a, const Polynomial& b) {
    Polynomial result;
    for (const auto& [left_powers, left] : a) {
        for (const auto& [right_powers, right] : b) {
            if (failed) return {};
            Powers powers = left_powers;
            for (std::size_t i = 0; i < variables_; ++i) {
                powers[i] += right_powers[i];
                if (powers[i] > highest_degree) failed = true;
            }
            accumulate(result, powers, graph_->multiply(left, right));
        }
    }
    return result;
}

Polynomial PolynomialRing::negated(Polynomial a) {
    for (auto& [powers, coefficient] : a) coefficient = graph_->apply(Op::negate, coefficient);
    return a;
}

Polynomial PolynomialRing::times_divisors(Polynomial a, const Divisors& wanted,
                                          const Divisors& present) {
    for (const auto& [divisor, power] : wanted) {
        const int have = present.contains(divisor) ? present.at(divisor) : 0;
        for (int k = have; k < power; ++k) a = product(a, fractions_.at(divisor).above);
    }
    return a;
}

PolynomialRing::Fraction PolynomialRing::combine(Operation operation) {
    const auto fraction = [&](Node node) {
        return fractions_.contains(node) ? fractions_.at(node) : Fraction{{{Powers{}, node}}, {}};
    };
    Fraction a = fraction(operation.a);
    Fraction b = fraction(operation.b);
    switch (operation.op) {
        case Op::negate: return {negated(a.above), a.below};
        case Op::subtract: b.above = negated(b.above); [[fallthrough]];
        case Op::add: {
            Divisors common = a.below;
            for (const auto& [node, power] : b.below) common[node] = std::max(common[node], power);
            const Polynomial left = times_divisors(a.above, common, a.below);
            return {sum(left, times_divisors(b.above, common, b.below)), common};
        }
        case Op::multiply:
            for (const auto& [node, power] : b.below) {
                if ((a.below[node] += power) > highest_degree) failed = true;
            }
            return {product(a.above, b.above), a.below};
        case Op::divide:
            if (!fractions_.contains(operation.b)) {
                for (auto& [powers, node] : a.above) node = graph_->divide(node, operation.b);
                return a;
            }
            ++a.below[operation.b];
            return {times_divisors(a.above, b.below, {}), a.below};
        default: failed = true; return {};
    }
}

Polynomial PolynomialRing::numerator(Node root) {
    for (const Node node : graph_->parts({root})) {
        if (failed) return {};
        const Operation operation = (*graph_)[node];
        if (operation.op == Op::name && operation.a < variables_) {
            Powers powers{};
            powers[operation.a] = 1;
            fractions_[node] = {{{powers, graph_->constant(1)}}, {}};
        } else if (arity(operation.op) > 0 &&
                   (fractions_.contains(operation.a) || fractions_.contains(operation.b))) {
            fractions_[node] = combine(operation);
        }
    }
    return fractions_.contains(root) ? fractions_.at(root).above : Polynomial{{Powers{}, root}};
}

// With linear = p x + q and target = sum c_k x^k of degree d: sum c_k (-q)^k p^(d - k).
Polynomial PolynomialRing::resultant(const Polynomial& target, const Polynomial& linear,
                                     std::size_t variable) {
    const Polynomial p = coefficient_of(linear, variable, 1);
    const Polynomial minus_q = negated(coefficient_of(linear, variable, 0));
    const int degree = degree_in(target, variable);
    Polynomial result = coefficient_of(target, variable, degree);
    Polynomial p_power{{Powers{}, graph_->constant(1)}};
    for (int k = degree - 1; k >= 0; --k) {
        p_power = product(p_power, p);
        const Polynomial shifted = product(result, minus_q);
        result = sum(shifted, product(coefficient_of(target, variable, k), p_power));
    }
    return result;
}

int degree_in(const Polynomial& polynomial, std::size_t variable) {
    int degree = 0;
    for (const auto& [powers, node] : polynomial) degree = std::max<int>(degree, powers[variable]);
    return degree;
}

Polynomial coefficient_of(const Polynomial& polynomial, std::size_t variable, int power) {
    Polynomial result;
    for (const auto& [powers, node] : polynomial) {
        if (powers[variable] == power) result[powers] = node;
    }
    return without_factor(result, variable);
}

Polynomial without_factor(const Polynomial& polynomial, std::size_t variable) {
    std::uint8_t lowest = UINT8_MAX;
    for (const auto& [powers, node] : polynomial) lowest = std::min(lowest, powers[variable]);
    Polynomial result;
    for (const auto& [powers, node] : polynomial) {
        Powers lowered = powers;
        lowered[variable] -= lowest;
        result[lowered] = node;
    }
    return result;
}

}  // namespace omegamap
