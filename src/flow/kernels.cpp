#include "flow/kernels.hpp"

#include <array>
#include <limits>
#include <tuple>

#include "flow/step.hpp"
#include "flow/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "flow/kernels.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>

#include "flow/vector_math-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace omegamap::HWY_NAMESPACE {
namespace {

template <class Real>
struct Loops {
    using Tag = TagOf<Real>;
    using Vec = VecOf<Real>;
    static constexpr Tag d{};
    static constexpr std::size_t stride = stride_of<Real>;
    static constexpr double longest =
        std::min<double>(longest_step, 1e-8 * std::numeric_limits<Real>::max());

    static HWY_INLINE Vec all(double x) { return hn::Set(d, static_cast<Real>(x)); }

    static HWY_INLINE LaneMask bits(hn::Mask<Tag> mask, std::size_t i) {
        std::array<std::uint8_t, 8> bytes{};
        hn::StoreMaskBits(d, mask, bytes.data());
        return (bytes[0] | (stride > 8 ? LaneMask{bytes[1]} << 8 : 0)) << i;
    }

    template <std::size_t count>
    static HWY_INLINE void combine_terms(const Block<Real>& block, Real* out,
                                         const Real* const* rows, const double* numbers) {
        // Copies, which the stores below cannot alias, stay in registers.
        std::array<const Real*, count> terms;
        std::array<Vec, count> weights{};
#pragma GCC unroll 10
        for (std::size_t j = 0; j < count; ++j) {
            terms[j] = rows[j];
            weights[j] = all(numbers[j]);
        }
        const std::size_t width = block.width;
        for (std::size_t row = 0, end = block.size * lane_count; row < end; row += lane_count) {
            for (std::size_t i = row; i < row + width; i += stride) {
                // The state comes last, so that it is rounded once.
                Vec sum = hn::Mul(weights[count - 1], load(terms[count - 1], i));
#pragma GCC unroll 10
                for (std::size_t j = 2; j <= count; ++j) {
                    sum = hn::MulAdd(weights[count - j], load(terms[count - j], i), sum);
                }
                store(sum, out, i);
            }
        }
    }

    static void combine(const Block<Real>& block, Real* out, const Real* const* terms,
                        const double* weights, std::size_t count) {
        switch (count) {
            case 2: return combine_terms<2>(block, out, terms, weights);
            case 3: return combine_terms<3>(block, out, terms, weights);
            case 4: return combine_terms<4>(block, out, terms, weights);
            case 5: return combine_terms<5>(block, out, terms, weights);
            case 6: return combine_terms<6>(block, out, terms, weights);
            case 7: return combine_terms<7>(block, out, terms, weights);
            case 8: return combine_terms<8>(block, out, terms, weights);
            case 9: return combine_terms<9>(block, out, terms, weights);
            default: return combine_terms<10>(block, out, terms, weights);
        }
    }

    /// Steps are cut to divide what is left of the period, so the last one ends it but for
    /// rounding.
    static HWY_INLINE hn::Mask<Tag> ends_period(const Block<Real>& block, std::size_t i) {
        return hn::Ge(hn::MulAdd(load(block.h, i), all(1.25), load(block.t, i)), all(block.period));
    }

    static Judgement judge(const Block<Real>& shared) {
        const Block<Real> block = shared;
        Judgement result;
        for (std::size_t i = 0; i < block.width; i += stride) {
            Vec worst = hn::Zero(d);    // the largest error / allowed
            Vec trouble = hn::Zero(d);  // NaN if anything is not finite
            auto escaped = hn::Lt(worst, worst);
            for (std::size_t j = 0, at = i; j < block.size; ++j, at += lane_count) {
                const Vec y = load(block.y, at), y1 = load(block.y1, at);
                const Vec error = hn::Abs(load(block.error, at));
                const Vec allowed =
                    hn::MulAdd(all(block.relative[j]), hn::Abs(y), all(block.floor[j]));
                worst = hn::Max(worst, hn::Div(error, allowed));
                // A density's error is relative to its size before the step, so it must not fall
                // far.
                if (block.floor[j] == 0)
                    worst = hn::IfThenElse(hn::Lt(hn::Mul(y1, all(16)), y), all(infinite), worst);
                trouble = hn::MulAdd(hn::Add(hn::Add(error, y1), load(block.k1, at)), hn::Zero(d),
                                     trouble);
                const Vec high = all(block.high[j]), low = all(block.low[j]);
                escaped = hn::Or(escaped, hn::Or(hn::And(hn::Gt(y1, high), hn::Le(y, high)),
                                                 hn::And(hn::Lt(y1, low), hn::Ge(y, low))));
            }
            const Vec ratio = hn::IfThenElse(hn::Eq(trouble, hn::Zero(d)), worst, all(infinite));
            store(ratio, block.ratio, i);
            result.accepted |= bits(hn::Le(ratio, all(1)), i);
            result.escaped |= bits(escaped, i);
            if (block.period > 0) result.ends_period |= bits(ends_period(block, i), i);
        }
        return result;
    }

    static LaneMask crossed(const Block<Real>& block, std::size_t variable, Real level,
                            Real sense) {
        LaneMask result = 0;
        for (std::size_t i = 0, at = variable * lane_count; i < block.width; i += stride) {
            const Vec before = hn::Mul(all(sense), hn::Sub(load(block.y, at + i), all(level)));
            const Vec after = hn::Mul(all(sense), hn::Sub(load(block.y1, at + i), all(level)));
            result |= bits(hn::And(hn::Lt(before, hn::Zero(d)), hn::Ge(after, hn::Zero(d))), i);
        }
        return result;
    }

    static LaneMask inside(const Block<Real>& shared, std::size_t size, const double* centre,
                           std::uint64_t plain, const double* matrix) {
        const Block<Real> block = shared;
        for (std::size_t j = 0; j < size; ++j) {
            for (std::size_t at = j * lane_count; at < j * lane_count + block.width; at += stride) {
                const Vec y = load(block.y1, at);
                store(hn::Sub((plain >> j & 1) != 0 ? exponential<Real>(y) : y, all(centre[j])),
                      block.error, at);
            }
        }
        LaneMask result = 0;
        for (std::size_t i = 0; i < block.width; i += stride) {
            Vec square = hn::Zero(d);
            for (std::size_t row = 0; row < size; ++row) {
                Vec image = hn::Zero(d);
                for (std::size_t j = 0; j < size; ++j) {
                    const Vec z = load(block.error, j * lane_count + i);
                    image = hn::MulAdd(all(matrix[row * size + j]), z, image);
                }
                square = hn::MulAdd(image, image, square);
                if (size > 4 && hn::AllFalse(d, hn::Lt(square, all(1)))) break;
            }
            result |= bits(hn::Lt(square, all(1)), i);
        }
        return result;
    }

    static void logarithms(const Block<Real>& shared, std::uint64_t densities, Real* out) {
        const Block<Real> block = shared;
        for (std::size_t j = 0; j < block.size; ++j) {
            for (std::size_t at = j * lane_count; at < j * lane_count + block.width; at += stride) {
                const Vec x = load(block.y1, at);
                store((densities >> j & 1) != 0 ? hn::Log(d, x) : x, out, at);
            }
        }
    }

    /// About 0.9 ratio^(-1/order), kept in [0.2, 5]: a number's bits are nearly its logarithm, and
    /// 1/4 - 1/16 + 1/64 - 1/256 is nearly a fifth.
    static HWY_INLINE Vec step_factor(Vec ratio, int order) {
        constexpr hn::RebindToUnsigned<Tag> du;
        const auto share = [order](auto x) HWY_ATTR {
            if (order != 5) return order == 8 ? hn::ShiftRight<3>(x) : hn::ShiftRight<2>(x);
            return hn::Add(hn::Sub(hn::ShiftRight<2>(x), hn::ShiftRight<4>(x)),
                           hn::Sub(hn::ShiftRight<6>(x), hn::ShiftRight<8>(x)));
        };
        const auto one = hn::BitCast(du, all(1));
        const Vec root =
            hn::BitCast(d, hn::Sub(hn::Add(one, share(one)), share(hn::BitCast(du, ratio))));
        return hn::Min(hn::Max(hn::Mul(root, all(order == 8 ? 0.82 : 0.88)), all(0.2)), all(5));
    }

    static LaneMask commit(const Block<Real>& shared) {
        const Block<Real> block = shared;
        LaneMask collapsed = 0;
        for (std::size_t i = 0; i < block.width; i += stride) {
            const Vec ratio = load(block.ratio, i), h = load(block.h, i);
            const auto accepted = hn::Le(ratio, all(1));
            Vec t = hn::Add(load(block.t, i), hn::IfThenElseZero(accepted, h));
            Vec factor =
                hn::IfThenElse(hn::Gt(h, all(longest)), all(0.5), step_factor(ratio, block.order));
            if (block.period > 0) {
                t = hn::IfThenZeroElse(hn::And(accepted, ends_period(block, i)), t);
                const Vec left = hn::Sub(all(block.period), t);
                const Vec wanted = hn::Min(hn::Mul(h, factor), all(block.longest_forced_step));
                factor = hn::Div(left, hn::Mul(h, hn::Ceil(hn::Div(left, wanted))));
            }
            const Vec next = hn::Mul(h, factor);
            store(t, block.t, i);
            store(next, block.h, i);
            collapsed |= bits(hn::Not(hn::Ge(next, all(shortest_step))), i);
            for (std::size_t j = 0, at = i; j < block.size; ++j, at += lane_count) {
                store(hn::IfThenElse(accepted, load(block.y1, at), load(block.y, at)), block.y, at);
                const Vec k = hn::IfThenElse(accepted, load(block.k1, at), load(block.k, at));
                store(hn::Mul(k, factor), block.k, at);
            }
        }
        return collapsed;
    }

    static Kernels<Real> list() {
        return {hwy::TargetName(HWY_TARGET), combine, judge, crossed, inside, logarithms, commit};
    }
};

}  // namespace

void list_kernels(std::tuple<Kernels<double>, Kernels<float>>* kernels) {
    *kernels = {Loops<double>::list(), Loops<float>::list()};
}

}  // namespace omegamap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace omegamap {

HWY_EXPORT(list_kernels);

template <class Real>
Kernels<Real> best_kernels() {
    std::tuple<Kernels<double>, Kernels<float>> kernels;
    HWY_DYNAMIC_DISPATCH(list_kernels)(&kernels);
    return std::get<Kernels<Real>>(kernels);
}

template Kernels<double> best_kernels();
template Kernels<float> best_kernels();

}  // namespace omegamap
#endif
