// Matrices with no negative entry off the diagonal, as the growth of rare populations has. The
// rightmost eigenvalue of one is real, and rises with each entry. They are stored by rows.
#pragma once

#include <span>
#include <vector>

#include "expr/interval.hpp"

namespace omegamap {

/// Encloses the rightmost eigenvalue of every such matrix within the intervals. Undefined if an
/// entry off the diagonal is negative.
Interval perron_root(const Box& matrix, std::size_t n);

/// The product of exponentials of such matrices, which may lie far beyond the range of a double.
class Propagator {
public:
    explicit Propagator(std::size_t n);

    /// Multiplies it from the left by exp(time * matrix).
    void advance(std::span<const double> matrix, double time);
    /// The logarithms of its largest entry, and of its spectral radius.
    double log_size() const { return log_size_; }
    double log_radius() const;

private:
    std::size_t n_;
    std::vector<double> product_;  ///< over its largest entry
    double log_size_ = 0;
};

}  // namespace omegamap
