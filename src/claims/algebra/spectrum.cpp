#include "claims/algebra/spectrum.hpp"

#include <algorithm>

#include "linear/dense.hpp"

namespace omegamap {
namespace {

/// Beyond this size the coefficients of the characteristic polynomial lose too many digits.
constexpr std::size_t largest_hurwitz = 10;

Matrix midpoints(const Box& matrix, std::size_t n) {
    Matrix result(n, n);
    for (std::size_t i = 0; i < n * n; ++i) {
        result(Eigen::Index(i / n), Eigen::Index(i % n)) = matrix[i].mid();
    }
    return result;
}

std::vector<double> by_rows(const Matrix& matrix) {
    std::vector<double> result;
    result.reserve(matrix.size());
    for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
        for (Eigen::Index j = 0; j < matrix.cols(); ++j) result.push_back(matrix(i, j));
    }
    return result;
}

/// det(z I - A), highest power first, by Berkowitz's recurrence over the leading blocks.
Box characteristic_polynomial(const Box& a, std::size_t n) {
    Box polynomial{Interval(1)};
    for (std::size_t k = 0; k < n; ++k) {
        // 1, -a_kk, -R C, -R M C, ..., where row R and column C border the block M.
        Box series{Interval(1), -a[k * n + k]};
        Box column(k);
        for (std::size_t i = 0; i < k; ++i) column[i] = a[i * n + k];
        for (std::size_t power = 0; power < k; ++power) {
            Box next(k + 1);
            for (std::size_t i = 0; i <= k; ++i) {
                for (std::size_t j = 0; j < k; ++j) next[i] = next[i] + a[i * n + j] * column[j];
            }
            series.push_back(-next[k]);
            column = std::move(next);
        }
        Box next(k + 2);
        for (std::size_t i = 0; i <= k; ++i) {
            for (std::size_t j = 0; i + j <= k + 1; ++j) {
                next[i + j] = next[i + j] + polynomial[i] * series[j];
            }
        }
        polynomial = std::move(next);
    }
    return polynomial;
}

Truth routh_hurwitz(Box c) {
    if (std::any_of(c.begin(), c.end(), [](const Interval& x) { return x.hi < 0; })) {
        return Truth::no;
    }
    // Routh's table in place: c[k] becomes the first entry of row k.
    for (std::size_t k = 1; k < c.size(); ++k) {
        if (!(c[k].lo > 0)) return decide(false, c[k].hi < 0);
        const Interval factor = c[k - 1] / c[k];
        for (std::size_t i = k + 1; i + 1 < c.size(); i += 2) c[i] = c[i] - factor * c[i + 1];
    }
    return Truth::yes;
}

Interval frobenius_norm(const Box& matrix) {
    Interval sum;
    for (const Interval& entry : matrix) sum = sum + entry * entry;
    return sqrt(sum);
}

/// With A V = V D + R and D normal, the eigenvalues of A lie in discs of radius |V^-1 R| round
/// those of D, and each chain of touching discs holds one (Bauer and Fike).
Truth bauer_fike(const Box& a, std::size_t n, const Diagonalised& parts) {
    const std::vector<double> vectors = by_rows(parts.vectors);
    const std::vector<double> d = by_rows(parts.blocks);
    const Box v(vectors.begin(), vectors.end());
    const auto inverse = approximate_inverse(v, n);
    if (!inverse) return Truth::unknown;
    Box residual = matrix_product(vectors, Box(d.begin(), d.end()), n);
    for (std::size_t i = 0; i < n * n; ++i) {
        for (std::size_t k = 0; k < n; ++k) {
            residual[i] = residual[i] - a[i / n * n + k] * v[k * n + i % n];
        }
    }
    const Interval room = Interval(1) - frobenius_norm(inversion_defect(*inverse, v, n));
    if (!(room.lo > 0)) return Truth::unknown;
    const double radius = (frobenius_norm(matrix_product(*inverse, residual, n)) / room).hi;
    const double abscissa = parts.blocks.diagonal().maxCoeff();
    const double longest_chain = product_up(2 * static_cast<double>(n), radius);
    return decide(-radius > abscissa, abscissa > longest_chain);
}

}  // namespace

std::optional<std::vector<double>> approximate_inverse(const Box& matrix, std::size_t n) {
    const Matrix middle = midpoints(matrix, n);
    if (!middle.allFinite()) return {};
    const Matrix result = inverse(middle);
    if (!result.allFinite()) return {};
    return by_rows(result);
}

Box matrix_product(const std::vector<double>& left, const Box& right, std::size_t n) {
    const std::size_t columns = right.size() / n;
    Box result(right.size());
    for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t k = 0; k < n; ++k) {
            const Interval factor(left[i * n + k]);
            for (std::size_t j = 0; j < columns; ++j) {
                Interval& entry = result[i * columns + j];
                entry = entry + factor * right[k * columns + j];
            }
        }
    }
    return result;
}

Box inversion_defect(const std::vector<double>& inverse, const Box& matrix, std::size_t n) {
    Box defect = matrix_product(inverse, matrix, n);
    for (std::size_t i = 0; i < n * n; ++i) {
        defect[i] = Interval(i % (n + 1) == 0 ? 1 : 0) - defect[i];
    }
    return defect;
}

double balanced_norm(const Box& matrix, std::vector<double>& weights) {
    const std::size_t n = weights.size();
    const auto row = [&](std::size_t i) {
        double sum = 0;
        for (std::size_t j = 0; j < n; ++j) {
            sum = sum_up(sum, product_up(matrix[i * n + j].size(), weights[j]));
        }
        return sum;
    };
    // Two sweeps of the power method, shifted so that no weight reaches 0.
    for (std::size_t k = 0; k < 2 * n; ++k) weights[k % n] = weights[k % n] / 16 + row(k % n);
    double norm = 0;
    for (std::size_t i = 0; i < n; ++i) {
        const double ratio = next_up(row(i) / weights[i]);
        if (!(ratio < unlimited && weights[i] < unlimited)) return unlimited;
        norm = std::max(norm, ratio);
    }
    return norm;
}

bool all_regular(const Box& matrix, std::size_t n) {
    const auto inverse = approximate_inverse(matrix, n);
    std::vector<double> weights(n, 1);
    return inverse && balanced_norm(inversion_defect(*inverse, matrix, n), weights) < 1;
}

Spectrum spectrum_of(const Box& matrix, std::size_t n) {
    const Matrix middle = midpoints(matrix, n);
    if (!middle.allFinite()) return {};
    Spectrum spectrum;
    if (n <= largest_hurwitz) spectrum.stable = routh_hurwitz(characteristic_polynomial(matrix, n));
    const bool open = spectrum.stable == Truth::unknown;
    auto parts = diagonalise(middle, open);
    if (!parts) return spectrum;
    if (open) spectrum.stable = bauer_fike(matrix, n, *parts);
    spectrum.eigenvalues = std::move(parts->values);
    std::sort(spectrum.eigenvalues.begin(), spectrum.eigenvalues.end(), [](auto a, auto b) {
        return std::pair(a.real(), a.imag()) > std::pair(b.real(), b.imag());
    });
    return spectrum;
}

}  // namespace omegamap
