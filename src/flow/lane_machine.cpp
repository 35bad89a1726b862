#include "flow/lane_machine.hpp"

#include <algorithm>
#include <array>
#include <tuple>

#include "expr/evaluator.hpp"
#include "flow/system.hpp"
#include "flow/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "flow/lane_machine.cpp"
#include <hwy/foreach_target.h>

#include "flow/vector_math-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace omegamap::HWY_NAMESPACE {
namespace {

template <class Real>
struct Interpreter {
    using Vec = VecOf<Real>;
    using Memory = LaneMemory<Real>;
    static constexpr TagOf<Real> d{};
    static constexpr std::size_t stride = stride_of<Real>;

    static HWY_INLINE Vec all(Real x) { return hn::Set(d, x); }

    // The kinds of operand, as sources of vector number j.
    struct Row {
        const Real* data;
        HWY_INLINE Vec operator[](std::size_t j) const { return load(data, j * stride); }
    };

    struct Uniform {
        Vec value;
        HWY_INLINE Vec operator[](std::size_t /*j*/) const { return value; }
    };

    struct Unused {
        HWY_INLINE Vec operator[](std::size_t /*j*/) const { return hn::Zero(d); }
    };

    template <Code code>
    static HWY_INLINE Vec outcome_of([[maybe_unused]] Vec x, [[maybe_unused]] Vec a,
                                     [[maybe_unused]] Vec b) {
        if constexpr (code == Code::load) return a;
        if constexpr (code == Code::negate) return hn::Neg(x);
        if constexpr (code == Code::sqrt) return hn::Sqrt(x);
        if constexpr (code == Code::abs) return hn::Abs(x);
        if constexpr (code == Code::add) return hn::Add(x, a);
        if constexpr (code == Code::subtract) return hn::Sub(x, a);
        if constexpr (code == Code::subtract_from) return hn::Sub(a, x);
        if constexpr (code == Code::multiply) return hn::Mul(x, a);
        if constexpr (code == Code::divide) return hn::Div(x, a);
        if constexpr (code == Code::divide_into) return hn::Div(a, x);
        if constexpr (code == Code::min) return hn::IfThenElse(hn::Lt(a, x), a, x);
        if constexpr (code == Code::max) return hn::IfThenElse(hn::Lt(x, a), a, x);
        if constexpr (code == Code::less) return hn::IfThenElseZero(hn::Lt(x, a), all(1));
        if constexpr (code == Code::less_equal) return hn::IfThenElseZero(hn::Le(x, a), all(1));
        if constexpr (code == Code::times_plus) return hn::MulAdd(x, a, b);
        if constexpr (code == Code::times_minus) return hn::MulSub(x, a, b);
        if constexpr (code == Code::minus_times) return hn::NegMulAdd(x, a, b);
        if constexpr (code == Code::plus_product) return hn::MulAdd(a, b, x);
        if constexpr (code == Code::product_minus) return hn::MulSub(a, b, x);
        if constexpr (code == Code::minus_product) return hn::NegMulAdd(a, b, x);
    }

    /// x = op(x, a) in `count` lanes. Lane i of a is a[i * gap].
    static HWY_NOINLINE void call_rare(Op op, std::size_t count, Real* x, const Real* a,
                                       std::size_t gap) {
        if (op == Op::sin || op == Op::cos) {
            std::size_t i = 0;
            for (; i + 4 * stride <= count; i += 4 * stride) sines<4>(op, x + i);
            for (; i < count; i += stride) sines<1>(op, x + i);
        } else {
            for (std::size_t i = 0; i < count; ++i) x[i] = operate(op, x[i], a[i * gap]);
        }
    }

    /// One run of the program over the `count` vectors that begin at lane `first`. Every loop is
    /// unrolled, or `x_` would live in memory.
    template <std::size_t count>
    class Pass {
    public:
        HWY_INLINE Pass(const Memory& memory, std::size_t first)
            : memory_(memory), first_(first), x_{} {
            // The braces leave NEON's vectors unset, and without them GCC cannot inline their
            // constructor.
#pragma GCC unroll 8
            for (std::size_t j = 0; j < count; ++j) x_[j] = hn::Zero(d);
        }

        HWY_INLINE void execute(const LaneInstruction& step) {
            switch (step.code) {
                case Code::load: return binary<Code::load>(step);
                case Code::keep: return write(memory_.work + first_ + step.a.offset);
                case Code::output: return output(first_ + step.a.offset);
                case Code::negate: return each<Code::negate>();
                case Code::exp: return exponentiate();
                case Code::sqrt: return each<Code::sqrt>();
                case Code::abs: return each<Code::abs>();
                case Code::add: return binary<Code::add>(step);
                case Code::subtract: return binary<Code::subtract>(step);
                case Code::subtract_from: return binary<Code::subtract_from>(step);
                case Code::multiply: return binary<Code::multiply>(step);
                case Code::divide: return binary<Code::divide>(step);
                case Code::divide_into: return binary<Code::divide_into>(step);
                case Code::min: return binary<Code::min>(step);
                case Code::max: return binary<Code::max>(step);
                case Code::less: return binary<Code::less>(step);
                case Code::less_equal: return binary<Code::less_equal>(step);
                case Code::times_plus: return fused<Code::times_plus>(step);
                case Code::times_minus: return fused<Code::times_minus>(step);
                case Code::minus_times: return fused<Code::minus_times>(step);
                case Code::plus_product: return fused<Code::plus_product>(step);
                case Code::product_minus: return fused<Code::product_minus>(step);
                case Code::minus_product: return fused<Code::minus_product>(step);
                case Code::call: return call(step);
            }
        }

    private:
        static HWY_INLINE bool is_row(Operand operand) { return operand.place != Storage::uniform; }

        HWY_INLINE Row row(Operand operand) const {
            return {(operand.place == Storage::state ? memory_.in : memory_.work) + first_ +
                    operand.offset};
        }

        HWY_INLINE Uniform uniform(Operand operand) const {
            return {all(memory_.uniforms[operand.offset])};
        }

        template <Code code, class A = Unused, class B = Unused>
        HWY_INLINE void each(const A& a = {}, const B& b = {}) {
#pragma GCC unroll 8
            for (std::size_t j = 0; j < count; ++j) x_[j] = outcome_of<code>(x_[j], a[j], b[j]);
        }

        template <Code code, class B = Unused>
        HWY_INLINE void binary(const LaneInstruction& step, const B& b = {}) {
            is_row(step.a) ? each<code>(row(step.a), b) : each<code>(uniform(step.a), b);
        }

        template <Code code>
        HWY_INLINE void fused(const LaneInstruction& step) {
            is_row(step.b) ? binary<code>(step, row(step.b)) : binary<code>(step, uniform(step.b));
        }

        HWY_INLINE void write(Real* out) const {
#pragma GCC unroll 8
            for (std::size_t j = 0; j < count; ++j) store(x_[j], out, j * stride);
        }

        HWY_INLINE void output(std::size_t at) const {
            Real* const out = memory_.out + at;
            if (memory_.h == nullptr) return write(out);
            const Row h{memory_.h + first_}, y{memory_.in + at};
#pragma GCC unroll 8
            for (std::size_t j = 0; j < count; ++j) {
                const auto gone = hn::Lt(y[j], all(lowest_present<Real>));
                store(hn::IfThenZeroElse(gone, hn::Mul(h[j], x_[j])), out, j * stride);
            }
        }

        /// On a copy: if the address of `x_` were taken, it would live in memory.
        HWY_INLINE void exponentiate() {
            std::array<Vec, count> copy{};
#pragma GCC unroll 8
            for (std::size_t j = 0; j < count; ++j) copy[j] = x_[j];
            exponentials<Real>(copy);
#pragma GCC unroll 8
            for (std::size_t j = 0; j < count; ++j) x_[j] = copy[j];
        }

        HWY_INLINE void call(const LaneInstruction& step) {
            HWY_ALIGN std::array<Real, count * stride> lanes;
            write(lanes.data());
            call_rare(step.op, std::min(lanes.size(), memory_.width - first_), lanes.data(),
                      is_row(step.a) ? row(step.a).data : memory_.uniforms + step.a.offset,
                      is_row(step.a) ? 1 : 0);
            each<Code::load>(Row{lanes.data()});
        }

        Memory memory_;
        std::size_t first_;
        std::array<Vec, count> x_;
    };

    template <std::size_t count>
    static HWY_NOINLINE std::size_t run_pass(const LaneProgram& program, const Memory& memory,
                                             std::size_t first) {
        Pass<count> pass(memory, first);
        for (const LaneInstruction& step : program.instructions) pass.execute(step);
        return count * stride;
    }

    static void run_program(const LaneProgram& program, const Memory& memory) {
        constexpr std::size_t most = std::min<std::size_t>(8, lane_count / stride);
        static_assert(lane_count % (most * stride) == 0);
        for (std::size_t first = 0; first < memory.width;) {
            const std::size_t vectors = (memory.width - first) / stride;
            first += vectors > 4   ? run_pass<most>(program, memory, first)
                     : vectors > 2 ? run_pass<4>(program, memory, first)
                     : vectors > 1 ? run_pass<2>(program, memory, first)
                                   : run_pass<1>(program, memory, first);
        }
    }

    static typename LaneMachine<Real>::Kernel kernel() {
        const std::size_t native_width = HWY_TARGET == HWY_AVX2   ? lane_count
                                         : HWY_TARGET == HWY_AVX3 ? 2 * stride
                                                                  : 0;
        return {run_program, call_rare, native_width};
    }
};

}  // namespace

void lane_kernels(std::tuple<LaneMachine<double>::Kernel, LaneMachine<float>::Kernel>* kernels) {
    *kernels = {Interpreter<double>::kernel(), Interpreter<float>::kernel()};
}

}  // namespace omegamap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace omegamap {

HWY_EXPORT(lane_kernels);

template <class Real>
LaneMachine<Real>::LaneMachine(const Tape& tape, std::size_t size)
    : program_(tape, size),
      work_((program_.work_rows + 1) * lane_count),
      uniforms_(program_.uniforms.size()) {
    std::tuple<LaneMachine<double>::Kernel, LaneMachine<float>::Kernel> kernels;
    HWY_DYNAMIC_DISPATCH(lane_kernels)(&kernels);
    kernel_ = std::get<Kernel>(kernels);
}

template class LaneMachine<double>;
template class LaneMachine<float>;

}  // namespace omegamap
#endif
