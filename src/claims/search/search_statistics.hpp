// What a search, or one part of it, has seen.
#pragma once

#include <optional>
#include <string>

#include "claims/search/witness/witness.hpp"

namespace omegamap {

/// The point where a relative margin was least.
struct LeastMargin {
    double margin = unlimited;
    std::vector<double> parameters;  ///< empty if there was no margin to measure
};

/// The unknown points of one cause.
struct UnknownPoints {
    Doubt doubt;                     ///< at the first of them
    std::vector<double> parameters;  ///< of that one
    std::uint64_t count = 0;
};

struct SearchStatistics {
    std::uint64_t examined = 0;  ///< points at which the hypothesis was evaluated
    /// Points at which the claim applies and was put to the test: they meet the hypothesis, or for
    /// `iff` are on either side of it.
    std::uint64_t tested = 0;
    std::uint64_t met = 0;        ///< those of them that meet the hypothesis
    std::uint64_t decided = 0;    ///< those of them with a verdict
    std::uint64_t unknown = 0;    ///< the others, and points with an unknown hypothesis
    std::uint64_t dismissed = 0;  ///< unknown ones that looked violated and were not confirmed
    LeastMargin conclusion;       ///< where the conclusion came nearest to failing
    LeastMargin hypothesis;       ///< the decided point nearest to the edge of the hypothesis
    std::vector<UnknownPoints> reasons;  ///< in the order in which they were met
    std::optional<Witness> witness;

    void include(const UnknownPoints& points);
    /// Keeps the witness with the stronger evidence, then one that names its starts, then the
    /// rounder.
    void include(const SearchStatistics& other);
};

/// For passing between ranks of one program.
std::string to_bytes(const SearchStatistics& statistics);
SearchStatistics statistics_from_bytes(const std::string& bytes, std::size_t parameters);

}  // namespace omegamap
