// The roots of the derivative cut the half line into pieces on which a polynomial is monotone.
#include "claims/algebra/positive_roots.hpp"

namespace omegamap {
namespace {

/// Enough for bisection alone to go from the whole range of doubles to the last bit.
constexpr int most_root_steps = 80;
/// Two units in the last place.
constexpr double root_resolution = 4.5e-16;

int sign_of(const Interval& a) { return a.lo > 0 ? 1 : a.hi < 0 ? -1 : 0; }

Interval horner(const Box& c, const Interval& x) {
    Interval value = c.back();
    for (std::size_t k = c.size() - 1; k-- > 0;) value = value * x + c[k];
    return value;
}

/// Holds every positive root: Fujiwara's bound for x and for 1/x, rounded to powers of two.
Interval root_bounds(const Box& c) {
    const int degree = static_cast<int>(c.size()) - 1;
    int above = std::numeric_limits<int>::min();
    int below = above;
    for (int k = 0; k <= degree; ++k) {
        if (c[k].is_zero()) continue;
        const int size = std::ilogb(c[k].size()) + 1;
        if (k < degree)
            above = std::max(above, (size - std::ilogb(abs(c.back()).lo)) / (degree - k));
        if (k > 0) below = std::max(below, (size - std::ilogb(abs(c.front()).lo)) / k);
    }
    return {std::ldexp(1.0, -below - 2), std::ldexp(1.0, above + 2)};
}

/// Newton's method, kept inside a bracket whose low end has the sign `first`.
double approximate_root(const Box& c, Interval bracket, int first) {
    double x = std::sqrt(bracket.lo) * std::sqrt(bracket.hi);
    for (int step = 0; step < most_root_steps; ++step) {
        double value = 0;
        double slope = 0;
        for (std::size_t k = c.size(); k-- > 0;) {
            slope = slope * x + value;
            value = value * x + c[k].lo;
        }
        (value * first > 0 ? bracket.lo : bracket.hi) = x;
        const double next = x - value / slope;
        if (std::min(std::abs(next - x), bracket.width()) <= root_resolution * x) break;
        const bool trusted = bracket.hi < 4 * bracket.lo && bracket.lo < next && next < bracket.hi;
        x = trusted ? next : std::sqrt(bracket.lo) * std::sqrt(bracket.hi);
    }
    return x;
}

/// The one root in `bracket`, between points at which the signs are certain.
Interval enclose_root(const Box& c, const Interval& bracket, int first) {
    const double x = approximate_root(c, bracket, first);
    const auto certain = [&](int side) {
        for (double gap = 4 * root_resolution; gap < 1; gap *= 4) {  // NOLINT(*FloatLoopCounter)
            const double end = x * (1 + side * gap);
            if (!Interval(end).within(bracket)) break;
            if (sign_of(horner(c, Interval(end))) == -side * first) return end;
        }
        return side < 0 ? bracket.lo : bracket.hi;
    };
    return {certain(-1), certain(1)};
}

/// Descartes' bound on the number of positive roots; an uncertain sign may add two changes.
int sign_changes(const Box& c) {
    int changes = 0;
    int last = sign_of(c.front());
    for (const Interval& coefficient : c) {
        const int sign = sign_of(coefficient);
        if (sign == 0) {
            changes += coefficient.is_zero() ? 0 : 2;
        } else if (sign != last) {
            ++changes;
            last = sign;
        }
    }
    return changes;
}

}  // namespace

std::optional<Box> positive_roots(Box coefficients) {
    Box& c = coefficients;
    while (!c.empty() && c.back().is_zero()) c.pop_back();
    c.erase(c.begin(), std::find_if(c.begin(), c.end(), [](auto& a) { return !a.is_zero(); }));
    if (c.empty() || c.front().may_be_zero() || c.back().may_be_zero()) return {};
    if (!std::all_of(c.begin(), c.end(), [](auto& a) { return a.finite(); })) return {};
    const int changes = sign_changes(c);
    if (changes == 0) return Box();
    const Interval bounds = root_bounds(c);
    if (!(bounds.lo > 0 && bounds.finite())) return {};

    Box slope;
    for (std::size_t k = 1; k < c.size(); ++k) slope.push_back(Interval(double(k)) * c[k]);
    const auto turns = changes == 1 ? Box() : positive_roots(std::move(slope));
    if (!turns) return {};
    Box roots;
    double from = bounds.lo;
    int sign = sign_of(c.front());
    for (const Interval& turn : *turns) {
        const int next = sign_of(horner(c, turn));
        if (next == 0) return {};
        if (next != sign) roots.push_back(enclose_root(c, {from, turn.lo}, sign));
        from = std::max(from, turn.hi);
        sign = next;
    }
    if (sign != sign_of(c.back())) roots.push_back(enclose_root(c, {from, bounds.hi}, sign));
    return roots;
}

}  // namespace omegamap
