// The parameters that a search may vary, as a unit cube, and short decimals within it.
#pragma once

#include <cstdint>
#include <random>
#include <vector>

#include "claims/assessor.hpp"

namespace omegamap {

/// Draws that are the same with every standard library, which its distributions are not.
class RandomStream {
public:
    RandomStream(std::uint64_t seed, std::string_view label, std::uint64_t stream);

    double uniform() { return std::ldexp(static_cast<double>(engine_() >> 11), -53); }
    double normal();
    std::size_t below(std::size_t count) { return engine_() % count; }
    bool chance(double probability) { return uniform() < probability; }

private:
    std::mt19937_64 engine_;
};

/// A value for each parameter of the model.
using Point = std::vector<double>;
/// A coordinate in [0, 1] for each free parameter.
using Unit = std::vector<double>;

double rounded(double value, int digits);
/// Of the shortest decimal.
int significant_digits(double value);

class SearchSpace {
public:
    /// The assessor must outlive this.
    SearchSpace(Assessor& assessor, std::size_t claim);

    /// The parameters that matter to the claim, have a range and are not set by `at`.
    const std::vector<std::size_t>& free() const { return free_; }
    bool in_range(std::size_t parameter, double value) const;
    Unit draw(RandomStream& random) const;
    /// With some coordinates at an end of their range or very near it, where extremes often are.
    Unit draw_outlying(RandomStream& random) const;
    /// The numbers below 2^n give each corner once, in a scattered order; n is at most 64 here.
    Unit corner(std::uint64_t number) const;
    /// Any further coordinates are ignored.
    Point point_at(const Unit& unit) const;
    /// The nearest point of this space to a point of the model, and its coordinates.
    Point nearest(const Point& point) const;
    Unit unit_at(const Point& point) const;
    /// Each free parameter to so many digits, where that keeps it in its range.
    Point round(Point point, int digits) const;

    /// The claim's comparisons between free parameters alone, whose equality can be met exactly.
    const std::vector<std::size_t>& edges() const { return edges_; }
    std::vector<std::size_t> parameters_of(std::size_t edge) const;
    bool on_edge(const Point& point, std::size_t edge) const;
    /// Moves one parameter to a short decimal that makes the two sides exactly equal, if it can.
    bool solve_edge(Point& point, std::size_t edge, std::size_t parameter) const;

private:
    double value_at(std::size_t parameter, double share) const;
    Interval difference(const Point& point, std::size_t edge) const;

    Assessor* assessor_;
    Point base_;
    std::vector<std::size_t> free_;
    std::vector<std::size_t> edges_;
};

}  // namespace omegamap
