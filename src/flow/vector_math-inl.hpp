// Functions of vectors. Highway includes this once per instruction set.
#if defined(OMEGAMAP_VECTOR_MATH) == defined(HWY_TARGET_TOGGLE)
#ifdef OMEGAMAP_VECTOR_MATH
#undef OMEGAMAP_VECTOR_MATH
#else
#define OMEGAMAP_VECTOR_MATH
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <type_traits>

#include "flow/approximations.hpp"
#include "flow/kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace omegamap::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
template <class Real>
using TagOf = hn::CappedTag<Real, lane_group_of<Real>>;
/// Give an array of these braces: on aarch64, GCC cannot compile its default constructor.
template <class Real>
using VecOf = hn::Vec<TagOf<Real>>;
template <class Real>
constexpr std::size_t stride_of = hn::MaxLanes(TagOf<Real>());

using Tag = TagOf<double>;
using Vec = VecOf<double>;
constexpr Tag d;
constexpr std::size_t stride = stride_of<double>;
constexpr double infinite = std::numeric_limits<double>::infinity();

template <class Real = double>
HWY_INLINE VecOf<Real> all(std::type_identity_t<Real> x) {
    return hn::Set(TagOf<Real>(), x);
}

template <class Real>
HWY_INLINE VecOf<Real> load(const Real* row, std::size_t i) {
    return hn::Load(TagOf<Real>(), row + i);
}

template <class Real>
HWY_INLINE void store(VecOf<Real> v, Real* row, std::size_t i) {
    hn::Store(v, TagOf<Real>(), row + i);
}

/// The bits of each lane, moved up by so many places.
template <class Real, int places>
HWY_INLINE VecOf<Real> shifted_bits(VecOf<Real> x) {
    constexpr hn::RebindToUnsigned<TagOf<Real>> bits;
    return hn::BitCast(TagOf<Real>(), hn::ShiftLeft<places>(hn::BitCast(bits, x)));
}

/// Horner's rule. The vectors go through each stage together, since a stage must wait for the one
/// before.
template <class Real, std::size_t size, std::size_t count>
HWY_INLINE void polynomial(const std::array<Real, size>& coefficients,
                           const std::array<VecOf<Real>, count>& x,
                           std::array<VecOf<Real>, count>& sum) {
#pragma GCC unroll 11
    for (std::size_t k = 0; k < size; ++k) {
        const auto coefficient = all<Real>(coefficients[k]);
#pragma GCC unroll 4
        for (std::size_t j = 0; j < count; ++j)
            sum[j] = k == 0 ? coefficient : hn::MulAdd(sum[j], x[j], coefficient);
    }
}

/// Highway's Exp is 0 below -104 and for NaN. This one holds down to the smallest normal number, is
/// 0 below that, and passes NaN on.
template <class Real, std::size_t count>
HWY_INLINE void exponentials(std::array<VecOf<Real>, count>& x) {
    using Constants = Approximations<Real>;
    using Limits = std::numeric_limits<Real>;
    // Beside eight vectors, sixteen registers hold the stages of only two.
    constexpr std::size_t group =
        count > 4 && HWY_ARCH_X86 && HWY_TARGET != HWY_AVX3 ? 2 : std::min<std::size_t>(count, 4);
    // x = n ln 2 + r.
    const auto shifter = all<Real>(Constants::exponent_shifter);
    const auto least = all<Real>(Constants::least_logarithm),
               most = all<Real>(Constants::largest_logarithm);
#pragma GCC unroll 4
    for (std::size_t first = 0; first < count; first += group) {
        std::array<VecOf<Real>, group> shifted{}, r{}, sum{};
#pragma GCC unroll 4
        for (std::size_t j = 0; j < group; ++j) {
            r[j] = hn::IfThenElse(hn::Lt(x[first + j], least), least, x[first + j]);
            r[j] = hn::IfThenElse(hn::Gt(r[j], most), most, r[j]);
            shifted[j] = hn::MulAdd(r[j], all<Real>(std::numbers::log2e_v<Real>), shifter);
            const auto n = hn::Sub(shifted[j], shifter);
#pragma GCC unroll 2
            for (const Real part : Constants::parts_of_ln2)
                r[j] = hn::NegMulAdd(n, all<Real>(part), r[j]);
        }
        polynomial(Constants::exp, r, sum);
#pragma GCC unroll 4
        for (std::size_t j = 0; j < group; ++j)
            x[first + j] = hn::Mul(sum[j], shifted_bits<Real, Limits::digits - 1>(shifted[j]));
    }
}

template <class Real = double>
HWY_INLINE VecOf<Real> exponential(VecOf<Real> x) {
    std::array one{x};
    exponentials<Real>(one);
    return one[0];
}

/// For the lanes of one vector that still hold too large an angle.
template <class Real>
HWY_NOINLINE void scalar_sines(Op op, Real* x) {
    for (std::size_t i = 0; i < stride_of<Real>; ++i) {
        if (!(std::abs(x[i]) < Approximations<Real>::largest_angle))
            x[i] = op == Op::sin ? std::sin(x[i]) : std::cos(x[i]);
    }
}

/// The sine or cosine of `count` vectors at `x`, in place, in half the operations of Highway's.
template <std::size_t count, class Real>
HWY_INLINE void sines(Op op, Real* x) {
    using Constants = Approximations<Real>;
    // x = (n - offset) pi + r. Adding the shifter leaves n in the low bits.
    const auto shifter = all<Real>(Constants::shifter), offset = all<Real>(op == Op::sin ? 0 : 0.5);
    std::array<VecOf<Real>, count> shifted{}, r{}, square{}, sum{};
#pragma GCC unroll 4
    for (std::size_t j = 0; j < count; ++j) {
        r[j] = load(x, j * stride_of<Real>);
        shifted[j] =
            hn::Add(hn::MulAdd(r[j], all<Real>(std::numbers::inv_pi_v<Real>), offset), shifter);
        const auto turns = hn::Sub(hn::Sub(shifted[j], shifter), offset);
#pragma GCC unroll 3
        for (const Real part : Constants::parts_of_pi)
            r[j] = hn::NegMulAdd(turns, all<Real>(part), r[j]);
        square[j] = hn::Mul(r[j], r[j]);
    }
    polynomial(Constants::sine, square, sum);
#pragma GCC unroll 4
    for (std::size_t j = 0; j < count; ++j, x += stride_of<Real>) {
        const auto sign = shifted_bits<Real, 8 * sizeof(Real) - 1>(shifted[j]);
        const auto fast = hn::Xor(hn::MulAdd(hn::Mul(r[j], square[j]), sum[j], r[j]), sign);
        // The choice is per lane, so that no lane's result depends on its neighbours.
        const auto small = hn::Lt(hn::Abs(load(x, 0)), all<Real>(Constants::largest_angle));
        store(hn::IfThenElse(small, fast, load(x, 0)), x, 0);
        if (HWY_UNLIKELY(!hn::AllTrue(TagOf<Real>(), small))) scalar_sines(op, x);
    }
}

}  // namespace omegamap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
