#include "linear/dense.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>
#include <numbers>
#include <utility>

#include "linear/random.hpp"

namespace omegamap {
namespace {

/// Beyond this condition number the modes give a needle of an ellipsoid.
constexpr double worst_condition = 300;
/// Smith's iteration doubles the number of terms each time: enough for multipliers of 1 - 1e-15.
constexpr int doublings = 56;

/// P = sum over k of (A^k)' A^k, so that P - A' P A = I.
Matrix lyapunov_sum(Matrix map) {
    Matrix sum = Matrix::Identity(map.rows(), map.cols());
    for (int k = 0; k < doublings && map.norm() > 1e-8; ++k) {
        sum += map.transpose() * sum * map;
        map = (map * map).eval();
    }
    return sum;
}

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

Vector solve(const Matrix& matrix, const Vector& right) {
    return matrix.partialPivLu().solve(right);
}

Matrix inverse(const Matrix& matrix) { return matrix.partialPivLu().inverse(); }

bool positive_definite(const Matrix& symmetric) {
    return symmetric.allFinite() && symmetric.llt().info() == Eigen::Success;
}

double operator_norm(const Matrix& matrix) {
    const auto squares = modes(matrix.transpose() * matrix, Time::discrete);
    return squares.empty() ? 0 : std::sqrt(std::abs(squares.front().value));
}

std::optional<Diagonalised> diagonalise(const Matrix& matrix, bool with_vectors) {
    if (matrix.size() == 0 || !matrix.allFinite()) return {};
    const Eigen::EigenSolver<Matrix> solver(matrix, with_vectors);
    if (solver.info() != Eigen::Success) return {};
    Diagonalised result;
    result.values.assign(solver.eigenvalues().begin(), solver.eigenvalues().end());
    if (with_vectors) {
        result.vectors = solver.pseudoEigenvectors();
        result.blocks = solver.pseudoEigenvalueMatrix();
    }
    return result;
}

Matrix principal_axes(const Matrix& symmetric) {
    // Jacobi's rotations, until each entry is a thousandth of the geometric mean of its diagonal.
    constexpr int most_sweeps = 12;
    Matrix a = symmetric, axes = Matrix::Identity(a.rows(), a.cols());
    bool rotated = true;
    for (int sweep = 0; sweep < most_sweeps && std::exchange(rotated, false); ++sweep) {
        for (Eigen::Index q = 0; q < a.rows(); ++q) {
            for (Eigen::Index p = 0; p < q; ++p) {
                if (!(a(p, q) * a(p, q) > 1e-6 * std::abs(a(p, p) * a(q, q)))) continue;
                Eigen::JacobiRotation<double> rotation;
                rotation.makeJacobi(a, p, q);
                a.applyOnTheLeft(p, q, rotation.adjoint());
                a.applyOnTheRight(p, q, rotation);
                axes.applyOnTheRight(p, q, rotation);
                rotated = true;
            }
        }
    }
    return axes;
}

std::vector<Mode> modes(const Matrix& matrix, Time time) {
    const auto parts = diagonalise(matrix, true);
    if (!parts) return {};
    std::vector<Mode> found;
    const Matrix& vectors = parts->vectors;
    for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
        const std::complex<double> value = parts->values[static_cast<std::size_t>(i)];
        // The two columns of a complex pair share one scale, which keeps the rotation round.
        const double length = value.imag() == 0
                                  ? vectors.col(i).norm()
                                  : vectors.middleCols(value.imag() > 0 ? i : i - 1, 2).norm();
        found.push_back({value, vectors.col(i) / length});
    }
    const auto growth = [&](const Mode& mode) {
        return time == Time::continuous ? mode.value.real() : std::abs(mode.value);
    };
    std::stable_sort(found.begin(), found.end(),
                     [&](const Mode& a, const Mode& b) { return growth(a) > growth(b); });
    return found;
}

std::optional<Matrix> contracting_basis(const Matrix& matrix, const std::vector<Mode>& modes,
                                        Time time) {
    const Eigen::Index n = matrix.rows();
    Matrix basis(n, n);
    for (Eigen::Index i = 0; i < n; ++i) basis.col(i) = modes[static_cast<std::size_t>(i)].vector;
    if (inverse(basis).norm() < worst_condition * static_cast<double>(n)) return basis;

    const Matrix identity = Matrix::Identity(n, n);
    Matrix map;
    if (time == Time::continuous) {
        // The Cayley transform has the same Lyapunov functions. Half the decay is kept in hand.
        const Matrix shifted = matrix - 0.5 * modes.front().value.real() * identity;
        const double pace = std::sqrt(std::abs(modes.front().value) * std::abs(modes.back().value));
        map = inverse(pace * identity - shifted) * (pace * identity + shifted);
    } else {
        map = matrix / (0.5 + 0.5 * std::abs(modes.front().value));
    }
    const Matrix form = lyapunov_sum(map);
    if (!positive_definite(form)) return {};
    basis = inverse(form.llt().matrixU());
    return basis / basis.colwise().norm().maxCoeff();
}

std::vector<Vector> directions(Eigen::Index dimension, int turn) {
    std::vector<Vector> found;
    if (dimension == 2) {
        constexpr int count = 10;
        for (int k = 0; k < count; ++k) {
            const double angle = 2 * std::numbers::pi * (k + turn / std::numbers::phi) / count;
            found.emplace_back(Eigen::Vector2d(std::cos(angle), std::sin(angle)));
        }
        return found;
    }
    for (Eigen::Index i = 0; i < dimension; ++i) {
        found.emplace_back(Vector::Unit(dimension, i));
        found.emplace_back(-found.back());
    }
    for (Eigen::Index k = 0; dimension > 1 && k < dimension + 4; ++k) {
        Vector v(dimension);
        for (Eigen::Index i = 0; i < dimension; ++i) {
            const auto index = [](Eigen::Index x) { return static_cast<std::uint64_t>(x); };
            v[i] = uniforms(0, index(turn), index(k), index(i))[0] - 0.5;
        }
        found.emplace_back(v.normalized());
        found.emplace_back(-found.back());
    }
    return found;
}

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
