// Functions of vectors. Highway includes this once per instruction set.
#if defined(OMEGAMAP_VECTOR_MATH) == defined(HWY_TARGET_TOGGLE)
#ifdef OMEGAMAP_VECTOR_MATH
#undef OMEGAMAP_VECTOR_MATH
#else
#define OMEGAMAP_VECTOR_MATH
#endif

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "flow/kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace omegamap::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, lane_group>;
using Vec = hn::Vec<Tag>;
constexpr Tag d;
constexpr hn::RebindToUnsigned<Tag> du;
constexpr std::size_t stride = hn::MaxLanes(d);
constexpr double infinite = std::numeric_limits<double>::infinity();

HWY_INLINE Vec all(double x) { return hn::Set(d, x); }
HWY_INLINE Vec load(const double* row, std::size_t i) { return hn::Load(d, row + i); }
HWY_INLINE void store(Vec v, double* row, std::size_t i) { hn::Store(v, d, row + i); }

/// The Chebyshev interpolant of exp of degree 10 on |r| <= ln(2) / 2, from the highest power down.
constexpr std::array exp_coefficients{2.7626357241447223e-07,
                                      2.764018079620985e-06,
                                      2.4801504346997686e-05,
                                      0.00019841170270440067,
                                      0.0013888888932488599,
                                      0.008333333385667782,
                                      0.04166666666657314,
                                      0.16666666666554406,
                                      0.5000000000000006,
                                      1.0000000000000067,
                                      1.0};

/// Highway's Exp is 0 below -104 and for NaN. This one is within 1e-15 (relative) down to the
/// smallest normal number, 0 below that, and passes NaN on. Four vectors go through each stage
/// together, since a stage must wait for the one before.
template <std::size_t count>
HWY_INLINE void exponentials(std::array<Vec, count>& x) {
    constexpr std::size_t group = std::min<std::size_t>(count, 4);
    // x = n ln 2 + r. Adding the shifter leaves n + 1023 in the low bits.
    const Vec shifter = all(0x1.8p52 + 1023);
#pragma GCC unroll 2
    for (std::size_t first = 0; first < count; first += group) {
        std::array<Vec, group> shifted, r, sum;
#pragma GCC unroll 4
        for (std::size_t j = 0; j < group; ++j) {
            shifted[j] = hn::MulAdd(x[first + j], all(1.4426950408889634), shifter);
            const Vec n = hn::Sub(shifted[j], shifter);
            r[j] = hn::NegMulAdd(n, all(0x1.62e42feep-1), x[first + j]);
            r[j] = hn::NegMulAdd(n, all(0x1.a39ef35793c76p-33), r[j]);
            sum[j] = all(exp_coefficients[0]);
        }
#pragma GCC unroll 10
        for (std::size_t k = 1; k < exp_coefficients.size(); ++k) {
#pragma GCC unroll 4
            for (std::size_t j = 0; j < group; ++j) {
                sum[j] = hn::MulAdd(sum[j], r[j], all(exp_coefficients[k]));
            }
        }
#pragma GCC unroll 4
        for (std::size_t j = 0; j < group; ++j) {
            Vec& y = x[first + j];
            const Vec power = hn::BitCast(d, hn::ShiftLeft<52>(hn::BitCast(du, shifted[j])));
            const Vec result =
                hn::IfThenElse(hn::Gt(y, all(709)), all(infinite), hn::Mul(sum[j], power));
            y = hn::IfThenZeroElse(hn::Lt(y, all(-708)), result);
        }
    }
}

HWY_INLINE Vec exponential(Vec x) {
    std::array one{x};
    exponentials(one);
    return one[0];
}

HWY_INLINE Vec sine_or_cosine(Op op, Vec a) {
    // Highway's are accurate up to this argument. The choice is per lane, so that no lane's
    // result depends on its neighbours.
    constexpr double largest_angle = 39000;
    const auto small = hn::Lt(hn::Abs(a), all(largest_angle));
    const Vec angle = hn::IfThenElseZero(small, a);
    const Vec fast = op == Op::sin ? hn::Sin(d, angle) : hn::Cos(d, angle);
    if (hn::AllTrue(d, small)) return fast;
    HWY_ALIGN std::array<double, stride> slow;
    store(a, slow.data(), 0);
    for (double& x : slow) x = op == Op::sin ? std::sin(x) : std::cos(x);
    return hn::IfThenElse(small, fast, load(slow.data(), 0));
}

}  // namespace omegamap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
