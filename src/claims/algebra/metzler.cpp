#include "claims/algebra/metzler.hpp"

#include <algorithm>

namespace omegamap {
namespace {

/// Bisection ends sooner, when no double is left between its ends.
constexpr int most_root_halvings = 120;
/// The series of an exponential is summed for a norm below the first, where the terms beyond the
/// second are under 1e-17.
constexpr double series_norm = 0.25;
constexpr int series_terms = 12;
/// The 2^k-th root of the norm of the 2^k-th power tends to the spectral radius.
constexpr int radius_squarings = 50;

/// The rightmost eigenvalue is below s if and only if elimination on s - matrix meets only positive
/// pivots.
Truth is_below(const Box& matrix, std::size_t n, double s) {
    Box rest(matrix.size());
    for (std::size_t k = 0; k < rest.size(); ++k)
        rest[k] = Interval(k % (n + 1) == 0 ? s : 0) - matrix[k];
    for (std::size_t k = 0; k < n; ++k) {
        const Interval pivot = rest[k * (n + 1)];
        if (!(pivot.lo > 0)) return decide(false, pivot.hi <= 0);
        for (std::size_t i = k + 1; i < n; ++i) {
            const Interval factor = rest[i * n + k] / pivot;
            for (std::size_t j = k + 1; j < n; ++j)
                rest[i * n + j] = rest[i * n + j] - factor * rest[k * n + j];
        }
    }
    return Truth::yes;
}

using Entries = std::vector<double>;

Entries identity_entries(std::size_t n) {
    Entries identity(n * n);
    for (std::size_t i = 0; i < n; ++i) identity[i * (n + 1)] = 1;
    return identity;
}

Entries product_of(const Entries& a, const Entries& b, std::size_t n) {
    Entries product(n * n);
    for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t k = 0; k < n; ++k) {
            for (std::size_t j = 0; j < n; ++j) product[i * n + j] += a[i * n + k] * b[k * n + j];
        }
    }
    return product;
}

/// Returns the logarithm of what it divides by.
double normalise(Entries& entries) {
    const double largest = std::ranges::max(entries);
    for (double& entry : entries) entry /= largest;
    return std::log(largest);
}

}  // namespace

Interval perron_root(const Box& matrix, std::size_t n) {
    if (!std::ranges::all_of(matrix, &Interval::finite)) return undefined_interval;
    // It lies between the largest entry on the diagonal and the largest sum of a row.
    Interval root(-unlimited);
    Box cut = matrix;
    for (std::size_t i = 0; i < n; ++i) {
        Interval sum;
        for (std::size_t j = 0; j < n; ++j) {
            Interval& entry = cut[i * n + j];
            if (i != j && !narrow(entry, {0, unlimited})) return undefined_interval;
            sum = sum + entry;
        }
        root = {std::max(root.lo, cut[i * (n + 1)].lo), std::max(root.hi, sum.hi)};
    }
    for (const bool upper : {true, false}) {
        double& proved = upper ? root.hi : root.lo;
        double other = upper ? root.lo : root.hi;
        for (int k = 0; k < most_root_halvings; ++k) {
            const double middle = proved / 2 + other / 2;
            if (middle == proved || middle == other) break;
            (is_below(cut, n, middle) == truth_of(upper) ? proved : other) = middle;
        }
    }
    return root;
}

Propagator::Propagator(std::size_t n) : n_(n), product_(identity_entries(n)) {}

void Propagator::advance(std::span<const double> matrix, double time) {
    // Less its least diagonal entry the matrix has no negative one, so nothing cancels.
    double least = unlimited, norm = 0;
    for (std::size_t i = 0; i < n_; ++i) least = std::min(least, matrix[i * (n_ + 1)]);
    log_size_ += least * time;
    if (n_ == 1) return;
    Entries step(matrix.begin(), matrix.end());
    for (std::size_t i = 0; i < n_; ++i) step[i * (n_ + 1)] -= least;
    for (double& entry : step) norm += entry = std::max(entry, 0.0) * time;
    if (!std::isfinite(norm)) {
        log_size_ = no_number;
        return;
    }
    const int squarings = norm > series_norm ? std::ilogb(norm / series_norm) + 1 : 0;
    Entries power = identity_entries(n_);
    for (int k = series_terms; k > 0; --k) {
        power = product_of(step, power, n_);
        for (double& entry : power) entry = std::ldexp(entry / k, -squarings);
        for (std::size_t i = 0; i < n_; ++i) power[i * (n_ + 1)] += 1;
    }
    double log_power = 0;
    for (int k = 0; k < squarings; ++k) {
        power = product_of(power, power, n_);
        log_power = 2 * log_power + normalise(power);
    }
    product_ = product_of(power, product_, n_);
    log_size_ += log_power + normalise(product_);
}

double Propagator::log_radius() const {
    Entries power = product_;
    double result = log_size_;
    for (int k = 1; k <= radius_squarings && n_ > 1; ++k) {
        power = product_of(power, power, n_);
        result += std::ldexp(normalise(power), -k);
    }
    return result;
}

}  // namespace omegamap
