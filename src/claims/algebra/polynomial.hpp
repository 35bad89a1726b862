// Polynomials in a model's variables, whose coefficients are expressions in its parameters.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "expr/graph.hpp"

namespace omegamap {

/// Each eliminated variable squares the coefficients, so larger systems overflow.
inline constexpr std::size_t most_polynomial_variables = 6;

using Powers = std::array<std::uint8_t, most_polynomial_variables>;
/// Whole multiples of products of expressions in the parameters, each product in sorted order.
/// Multiplied out like this, what cancels for all parameters cancels before any rounding.
using Coefficient = std::map<std::vector<Node>, std::int64_t>;
using Polynomial = std::map<Powers, Coefficient>;

/// Arithmetic in a graph whose first `variables` inputs are the unknowns. Once a result has been
/// too large or not rational, `failed` is set and later results mean nothing.
class PolynomialRing {
public:
    PolynomialRing(Graph& graph, std::size_t variables) : graph_(&graph), variables_(variables) {}

    bool failed = false;

    /// What is left of an expression when its denominators are cleared.
    Polynomial numerator(Node root);
    /// `target` with the root of `linear` put for `variable`, and the denominators cleared.
    Polynomial resultant(const Polynomial& target, const Polynomial& linear, std::size_t variable);

    Node node_of(const Coefficient& coefficient);

private:
    /// Each divisor is a node, standing for its own numerator, with its power.
    using Divisors = std::map<Node, int>;
    struct Fraction {
        Polynomial above;
        Divisors below;
    };

    void accumulate(Polynomial& sum, const Powers& powers, const Coefficient& coefficient);
    Polynomial constant(Node node) const;
    Coefficient product(const Coefficient& a, const Coefficient& b);
    Polynomial sum(Polynomial a, const Polynomial& b);
    Polynomial product(const Polynomial& a, const Polynomial& b);
    static Polynomial negated(Polynomial a);
    Polynomial times_divisors(Polynomial a, const Divisors& wanted, const Divisors& present);
    Fraction combine(Operation operation);

    Graph* graph_;
    std::size_t variables_;
    std::map<Node, Fraction> fractions_;  ///< of the nodes that depend on a variable
};

int degree_in(const Polynomial& polynomial, std::size_t variable);
/// The coefficient of a power of one variable, as a polynomial in the others.
Polynomial coefficient_of(const Polynomial& polynomial, std::size_t variable, int power);
/// Divides by the highest power of the variable that is a factor.
Polynomial without_factor(const Polynomial& polynomial, std::size_t variable);

}  // namespace omegamap
