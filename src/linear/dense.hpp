// Small dense linear algebra. Eigen's decompositions are compiled here, once.
#pragma once

#include <Eigen/Core>
#include <complex>
#include <cstdint>
#include <optional>
#include <vector>

namespace omegamap {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

/// Not finite if the matrix is singular.
Vector solve(const Matrix& matrix, const Vector& right);
Matrix inverse(const Matrix& matrix);
bool positive_definite(const Matrix& symmetric);
/// The largest singular value.
double operator_norm(const Matrix& matrix);

/// matrix * vectors = vectors * blocks, in real numbers: a complex pair has a 2 x 2 block.
struct Diagonalised {
    std::vector<std::complex<double>> values;
    Matrix vectors;
    Matrix blocks;
};

/// None if the matrix is empty or not finite, or the iteration fails. Without `with_vectors`, only
/// the values are filled in.
std::optional<Diagonalised> diagonalise(const Matrix& matrix, bool with_vectors);

/// An orthogonal matrix that makes a symmetric one diagonal: the identity if it is so already.
Matrix principal_axes(const Matrix& symmetric);

enum class Stability : std::uint8_t { attracts, repels, marginal };

struct Estimate {
    double value = 0, error = 0;

    bool is_negative() const { return value + error < 0; }
    /// Of a set whose fastest perturbation grows at this rate.
    Stability stability() const {
        return value > error   ? Stability::repels
               : is_negative() ? Stability::attracts
                               : Stability::marginal;
    }
};

/// Whether a matrix is the Jacobian of a flow, or of a map.
enum class Time { continuous, discrete };

struct Mode {
    std::complex<double> value;
    /// The real part for a real or upper eigenvalue, the imaginary part for its conjugate.
    Vector vector;
};

/// Least stable first: by real part, or by modulus for a map. Empty if the matrix is not finite.
std::vector<Mode> modes(const Matrix& matrix, Time time);

/// Columns in whose coordinates a stable matrix shrinks every Euclidean length: its modes if they
/// are well separated, otherwise from the Lyapunov equation. The longest axis has length about 1.
std::optional<Matrix> contracting_basis(const Matrix& matrix, const std::vector<Mode>& modes,
                                        Time time);

/// Unit vectors that cover the sphere evenly enough to check a smooth function on it. Each
/// `turn` gives others.
std::vector<Vector> directions(Eigen::Index dimension, int turn);

/// The `number`th of a fixed list of unit vectors, which have parts in every mode, the asymmetric
/// ones too.
Vector random_vector(std::size_t size, std::uint64_t number);

/// Makes column k the unit vector along the part of `v` outside the earlier columns, and returns
/// that part's length. If it is lost in rounding, the column is a random one and the length 0.
double extend_basis(Matrix& basis, Eigen::Index k, Vector v);

}  // namespace omegamap
