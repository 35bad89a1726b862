// The operations of a tape on one vector. Highway includes this once per instruction set.
#if defined(OMEGAMAP_VECTOR_MATH) == defined(HWY_TARGET_TOGGLE)
#ifdef OMEGAMAP_VECTOR_MATH
#undef OMEGAMAP_VECTOR_MATH
#else
#define OMEGAMAP_VECTOR_MATH
#endif

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include <array>
#include <limits>

#include "expr/evaluator.hpp"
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

/// Highway's Exp is 0 below -104 and for NaN. This one is within 1e-15 (relative) down to the
/// smallest normal number, 0 below that, and passes NaN on.
HWY_INLINE Vec exponential(Vec x) {
    // x = n ln 2 + r. Adding the shifter leaves n + 1023 in the low bits.
    const Vec shifter = all(0x1.8p52 + 1023);
    const Vec shifted = hn::MulAdd(x, all(1.4426950408889634), shifter);
    const Vec n = hn::Sub(shifted, shifter);
    Vec r = hn::NegMulAdd(n, all(0x1.62e42feep-1), x);
    r = hn::NegMulAdd(n, all(0x1.a39ef35793c76p-33), r);
    // The Chebyshev interpolant of degree 10 on |r| <= ln(2) / 2.
    Vec sum = hn::MulAdd(all(2.7626357241447223e-07), r, all(2.764018079620985e-06));
    sum = hn::MulAdd(sum, r, all(2.4801504346997686e-05));
    sum = hn::MulAdd(sum, r, all(0.00019841170270440067));
    sum = hn::MulAdd(sum, r, all(0.0013888888932488599));
    sum = hn::MulAdd(sum, r, all(0.008333333385667782));
    sum = hn::MulAdd(sum, r, all(0.04166666666657314));
    sum = hn::MulAdd(sum, r, all(0.16666666666554406));
    sum = hn::MulAdd(sum, r, all(0.5000000000000006));
    sum = hn::MulAdd(sum, r, all(1.0000000000000067));
    sum = hn::MulAdd(sum, r, all(1));
    const Vec power = hn::BitCast(d, hn::ShiftLeft<52>(hn::BitCast(du, shifted)));
    const Vec result = hn::IfThenElse(hn::Gt(x, all(709)), all(infinite), hn::Mul(sum, power));
    return hn::IfThenZeroElse(hn::Lt(x, all(-708)), result);
}

/// For the operations that are rare in a model's rates: the scalar one, lane by lane.
HWY_NOINLINE inline void by_lane(Op op, double* out, const double* a, const double* b) {
    for (std::size_t i = 0; i < stride; ++i) out[i] = operate(op, a[i], b[i]);
}

template <Op op>
HWY_INLINE Vec sine_or_cosine(Vec a) {
    // Highway's are accurate up to this argument. The choice is per lane, so that no lane's
    // result depends on its neighbours.
    constexpr double largest_angle = 39000;
    const auto small = hn::Lt(hn::Abs(a), all(largest_angle));
    const Vec angle = hn::IfThenElseZero(small, a);
    const Vec fast = op == Op::sin ? hn::Sin(d, angle) : hn::Cos(d, angle);
    if (hn::AllTrue(d, small)) return fast;
    HWY_ALIGN std::array<double, stride> slow;
    store(a, slow.data(), 0);
    by_lane(op, slow.data(), slow.data(), slow.data());
    return hn::IfThenElse(small, fast, load(slow.data(), 0));
}

template <Op op>
HWY_INLINE Vec vector_operate([[maybe_unused]] Vec a, [[maybe_unused]] Vec b) {
    if constexpr (op == Op::negate) return hn::Neg(a);
    if constexpr (op == Op::exp) return exponential(a);
    if constexpr (op == Op::sqrt) return hn::Sqrt(a);
    if constexpr (op == Op::sin || op == Op::cos) return sine_or_cosine<op>(a);
    if constexpr (op == Op::abs) return hn::Abs(a);
    if constexpr (op == Op::add) return hn::Add(a, b);
    if constexpr (op == Op::subtract) return hn::Sub(a, b);
    if constexpr (op == Op::multiply) return hn::Mul(a, b);
    if constexpr (op == Op::divide) return hn::Div(a, b);
    if constexpr (op == Op::min) return hn::IfThenElse(hn::Lt(b, a), b, a);
    if constexpr (op == Op::max) return hn::IfThenElse(hn::Lt(a, b), b, a);
    if constexpr (op == Op::less) return hn::IfThenElseZero(hn::Lt(a, b), all(1));
    if constexpr (op == Op::less_equal) return hn::IfThenElseZero(hn::Le(a, b), all(1));
}

}  // namespace omegamap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
