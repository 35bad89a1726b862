// Dense linear algebra on square matrices stored by rows.
#pragma once

#include <optional>
#include <vector>

#include "claims/algebra/equilibria.hpp"

namespace omegamap {

/// An approximate inverse of the matrix of midpoints; none if that is singular or not finite.
std::optional<std::vector<double>> approximate_inverse(const Box& matrix, std::size_t n);

/// Encloses `left * right`.
Box matrix_product(const std::vector<double>& left, const Box& right, std::size_t n);

/// Encloses `I - inverse * matrix`.
Box inversion_defect(const std::vector<double>& inverse, const Box& matrix, std::size_t n);

/// An upper bound on max_i sum_j |matrix_ij| weight_j / weight_i, after moving the positive
/// weights toward those that make it least.
double balanced_norm(const Box& matrix, std::vector<double>& weights);

/// True only if every matrix within the intervals is invertible.
bool all_regular(const Box& matrix, std::size_t n);

/// The stability that it reports holds for every matrix within the intervals.
Spectrum spectrum_of(const Box& matrix, std::size_t n);

}  // namespace omegamap
