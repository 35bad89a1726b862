#include "claims/algebra/polynomial.hpp"

#include <algorithm>
#include <cmath>

namespace omegamap {
namespace {

/// Past these sizes an expanded polynomial is slower and less accurate than subdivision.
constexpr std::size_t most_monomials = 120;
constexpr int highest_degree = 24;
/// Sums of products of two such multiples stay exact in a double.
constexpr int largest_multiple = 1 << 16;

}  // namespace

void PolynomialRing::accumulate(Polynomial& sum, const Powers& powers,
                                const Coefficient& coefficient) {
    Coefficient& total = sum[powers];
    for (const auto& [factors, multiple] : coefficient) {
        if ((total[factors] += multiple) == 0) total.erase(factors);
    }
    if (sum.size() > most_monomials || total.size() > most_monomials) failed = true;
    if (total.empty()) sum.erase(powers);
}

Polynomial PolynomialRing::constant(Node node) const {
    const auto whole = graph_->exact(node);
    if (whole == 0.0) return {};
    if (whole && *whole == std::floor(*whole) && std::abs(*whole) < largest_multiple) {
        return {{Powers{}, Coefficient{{std::vector<Node>(), static_cast<std::int64_t>(*whole)}}}};
    }
    const Operation operation = (*graph_)[node];
    if (operation.op == Op::negate) return negated(constant(operation.a));
    return {{Powers{}, Coefficient{{std::vector{node}, 1}}}};
}

Node PolynomialRing::node_of(const Coefficient& coefficient) {
    Node total = graph_->constant(0);
    for (const auto& [factors, multiple] : coefficient) {
        Node term = graph_->constant(1);
        for (const Node factor : factors) term = graph_->multiply(term, factor);
        total = graph_->add(total, graph_->multiply(term, graph_->constant(double(multiple))));
    }
    return total;
}

Coefficient PolynomialRing::product(const Coefficient& a, const Coefficient& b) {
    Coefficient result;
    for (const auto& [left, left_multiple] : a) {
        for (const auto& [right, right_multiple] : b) {
            if (std::max(std::abs(left_multiple), std::abs(right_multiple)) > largest_multiple ||
                left.size() + right.size() > most_monomials) {
                failed = true;
                return {};
            }
            std::vector<Node> factors(left.size() + right.size());
            std::merge(left.begin(), left.end(), right.begin(), right.end(), factors.begin());
            result[factors] += left_multiple * right_multiple;
        }
    }
    return result;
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
            accumulate(result, powers, product(left, right));
        }
    }
    return result;
}

Polynomial PolynomialRing::negated(Polynomial a) {
    for (auto& [powers, coefficient] : a) {
        for (auto& [factors, multiple] : coefficient) multiple = -multiple;
    }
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
        return fractions_.contains(node) ? fractions_.at(node) : Fraction{constant(node), {}};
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
                const Node inverse = graph_->divide(graph_->constant(1), operation.b);
                return {product(a.above, constant(inverse)), a.below};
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
            fractions_[node] = {{{powers, Coefficient{{std::vector<Node>(), 1}}}}, {}};
        } else if (arity(operation.op) > 0 &&
                   (fractions_.contains(operation.a) || fractions_.contains(operation.b))) {
            fractions_[node] = combine(operation);
        }
    }
    return fractions_.contains(root) ? fractions_.at(root).above : constant(root);
}

// With linear = p x + q and target = sum c_k x^k of degree d: sum c_k (-q)^k p^(d - k).
Polynomial PolynomialRing::resultant(const Polynomial& target, const Polynomial& linear,
                                     std::size_t variable) {
    const Polynomial p = coefficient_of(linear, variable, 1);
    const Polynomial minus_q = negated(coefficient_of(linear, variable, 0));
    const int degree = degree_in(target, variable);
    Polynomial result = coefficient_of(target, variable, degree);
    Polynomial p_power = constant(graph_->constant(1));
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
