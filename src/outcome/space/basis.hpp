// Orthonormal bases of the few directions in space that matter.
#pragma once

#include <cstdint>

#include "outcome/linear.hpp"

namespace omegamap {

/// The `number`th of a fixed list of unit vectors, which have parts in every mode, the asymmetric
/// ones too.
Vector random_vector(std::size_t size, std::uint64_t number);

/// Makes column k the unit vector along the part of `v` outside the earlier columns, and returns
/// that part's length. If it is lost in rounding, the column is a random one and the length 0.
double extend_basis(Matrix& basis, Eigen::Index k, Vector v);

}  // namespace omegamap
