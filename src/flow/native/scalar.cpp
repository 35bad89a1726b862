#include "flow/native/assembler.hpp"
#include "flow/native/native_code.hpp"

#include "expr/evaluator.hpp"

namespace omegamap {

#if OMEGAMAP_XBYAK
namespace {

double scalar_operation(Op op, double a, double b) { return operate(op, a, b); }

/// Every result is stored in its slot, and stays in a register until that is needed again.
class ScalarWriter : public NativeAssembler {
public:
    explicit ScalarWriter(const Tape& tape) : NativeAssembler(64 * (tape.instructions.size() + 1)) {
        held_.fill(none);
        push(rbx);
        mov(rbx, rdi);
        for (std::size_t i = tape.setup; i < tape.instructions.size(); ++i) {
            const int result = compute(tape.instructions[i]);
            held_.at(result) = static_cast<std::uint32_t>(tape.first_result() + i);
            movsd(slot(held_.at(result)), Xbyak::Xmm(result));
        }
        pop(rbx);
        ret();
    }

private:
    static constexpr std::uint32_t none = ~std::uint32_t{0};

    Xbyak::Address slot(std::uint32_t number) const { return qword[rbx + sizeof(double) * number]; }

    void with_operand(std::uint32_t number, const auto& emit) {
        const auto place = std::ranges::find(held_, number);
        place == held_.end() ? emit(slot(number))
                             : emit(Xbyak::Xmm(static_cast<int>(place - held_.begin())));
    }

    /// Returns the register of the result.
    int compute(Operation step) {
        // std::min and std::max return their first argument in a tie or with NaN, and the
        // instructions their second.
        if (step.op == Op::min || step.op == Op::max) std::swap(step.a, step.b);
        const bool is_inline = (step.op >= Op::add && step.op <= Op::divide) ||
                               step.op == Op::min || step.op == Op::max || step.op == Op::negate;
        if (!is_inline) return call_for(step);
        next_ = (next_ + 1) % static_cast<int>(held_.size());
        const Xbyak::Xmm x(next_);
        held_.at(next_) = none;
        with_operand(step.a,
                     [&](const auto& a) { a.isMEM() ? movsd(x, slot(step.a)) : movapd(x, a); });
        if (step.op == Op::negate) {
            mov(rax, std::uint64_t{1} << 63);
            movq(xmm15, rax);
            xorpd(x, xmm15);
            return next_;
        }
        with_operand(step.b, [&](const Xbyak::Operand& b) {
            switch (step.op) {
                case Op::add: return addsd(x, b);
                case Op::subtract: return subsd(x, b);
                case Op::multiply: return mulsd(x, b);
                case Op::divide: return divsd(x, b);
                case Op::min: return minsd(x, b);
                default: return maxsd(x, b);
            }
        });
        return next_;
    }

    int call_for(const Operation& step) {
        movsd(xmm0, slot(step.a));
        if (step.op == Op::exp) {
            call_function<double(double)>(&::exp);
        } else {
            movsd(xmm1, slot(step.b));
            mov(edi, static_cast<std::uint32_t>(step.op));
            call_function(&scalar_operation);
        }
        held_.fill(none);
        return next_ = 0;
    }

    std::array<std::uint32_t, 15> held_{};  ///< the slot in each register
    int next_ = 0;
};

}  // namespace

NativeCode<void(double*)> translate(const Tape& tape) {
    return NativeAssembler::write<void(double*), ScalarWriter>(tape);
}
#else
NativeCode<void(double*)> translate(const Tape& /*tape*/) { return {}; }
#endif

}  // namespace omegamap
