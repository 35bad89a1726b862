#include "outcome/space/basis.hpp"

#include <limits>

#include "outcome/starts.hpp"

namespace omegamap {
namespace {

/// What is left of a vector may be all rounding errors below this share of it.
constexpr double least_new_share = 1e3 * std::numeric_limits<double>::epsilon();

/// Twice, since the first pass may leave little but its own errors.
void remove_earlier_parts(const Matrix& basis, Eigen::Index k, Vector& v) {
    for (int pass = 0; pass < 2; ++pass) {
        const Vector parts = basis.leftCols(k).transpose() * v;
        v -= basis.leftCols(k) * parts;
    }
}

}  // namespace

Vector random_vector(std::size_t size, std::uint64_t number) {
    Vector v(size);
    for (Eigen::Index i = 0; i < v.size(); ++i) v[i] = uniforms(0, 0, number, i)[0] - 0.5;
    return v.normalized();
}

double extend_basis(Matrix& basis, Eigen::Index k, Vector v) {
    const double length = v.norm();
    remove_earlier_parts(basis, k, v);
    const bool is_new = v.norm() > least_new_share * length;
    if (!is_new) {
        v = random_vector(basis.rows(), k);
        remove_earlier_parts(basis, k, v);
    }
    basis.col(k) = v.normalized();
    return is_new ? v.norm() : 0;
}

}  // namespace omegamap
