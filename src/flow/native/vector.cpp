#include <bit>
#include <cstddef>
#include <list>
#include <numbers>

#include "flow/approximations.hpp"
#include "flow/lane_machine.hpp"
#include "flow/native/assembler.hpp"
#include "flow/native/native_code.hpp"

namespace omegamap {

#if OMEGAMAP_XBYAK
namespace {

/// The instruction of that name for packed numbers of the type `Real`.
#define PACKED(name, ...) (is_single ? name##ps(__VA_ARGS__) : name##pd(__VA_ARGS__))

/// As in the interpreter, x is held in registers: four vectors at a time, and then two.
template <class Real>
class VectorWriter : public NativeAssembler {
    using Ymm = Xbyak::Ymm;
    using Memory = LaneMemory<Real>;
    static constexpr bool is_single = std::is_same_v<Real, float>;
    static constexpr int vector_bytes = 32, vector_lanes = vector_bytes / sizeof(Real);

public:
    VectorWriter(const LaneProgram& program, RareOperation<Real>* rare)
        : NativeAssembler(room_for(program)), program_(program), rare_(rare) {
        const std::array saved{in_, work_, uniforms_, h_, out_, left_, rax};
        for (const auto& each : saved) push(each);
        mov(left_, qword[rdi + offsetof(Memory, width)]);
        mov(in_, qword[rdi + offsetof(Memory, in)]);
        mov(work_, qword[rdi + offsetof(Memory, work)]);
        mov(uniforms_, qword[rdi + offsetof(Memory, uniforms)]);
        mov(h_, qword[rdi + offsetof(Memory, h)]);
        mov(out_, qword[rdi + offsetof(Memory, out)]);
        for (const int count : {4, 2}) passes(count);
        vzeroupper();
        for (auto each = saved.rbegin(); each != saved.rend(); ++each) pop(*each);
        ret();
        align(vector_bytes);
        for (auto& [bytes, label] : constants_) {
            L(label);
            for (int lane = 0; lane < vector_lanes; ++lane) db(bytes.data(), bytes.size());
        }
    }

private:
    using Bytes = std::array<std::uint8_t, sizeof(Real)>;

    static std::size_t room_for(const LaneProgram& program) {
        std::size_t bytes = 4096;
        for (const LaneInstruction& step : program.instructions)
            bytes += step.code == Code::exp                                 ? 1536
                     : step.code == Code::call || step.code == Code::output ? 512
                                                                            : 192;
        return bytes;
    }

    /// Runs the program for as long as so many vectors are left.
    void passes(int count) {
        count_ = count;
        Xbyak::Label again, done;
        L(again);
        cmp(left_, count * vector_lanes);
        jb(done, T_NEAR);
        for (const LaneInstruction& step : program_.instructions) execute(step);
        for (const auto& rows : {in_, work_, out_}) add(rows, count * vector_bytes);
        lea(rax, ptr[h_ + count * vector_bytes]);
        test(h_, h_);
        cmovnz(h_, rax);
        sub(left_, count * vector_lanes);
        jmp(again, T_NEAR);
        L(done);
    }

    Xbyak::Address constant(Real value) {
        const auto bytes = std::bit_cast<Bytes>(value);
        auto known = std::ranges::find(constants_, bytes, &std::pair<Bytes, Xbyak::Label>::first);
        if (known == constants_.end()) known = constants_.insert(known, {bytes, {}});
        return yword[rip + known->second];
    }

    Xbyak::Address vector(const Xbyak::Reg64& rows, std::size_t offset, int j) const {
        return yword[rows + offset * sizeof(Real) + static_cast<std::size_t>(j) * vector_bytes];
    }

    const Xbyak::Reg64& base_of(omegamap::Operand operand) const {
        return operand.place == Storage::state  ? in_
               : operand.place == Storage::work ? work_
                                                : uniforms_;
    }

    /// Calls `emit` with vector j of an operand. A uniform is in the register `spare`, and so is a
    /// row if it `must_load`.
    void with(omegamap::Operand operand, int j, const Ymm& spare, bool must_load,
              const auto& emit) {
        if (operand.place == Storage::uniform) {
            const auto number = ptr[uniforms_ + operand.offset * sizeof(Real)];
            if (j == 0) is_single ? vbroadcastss(spare, number) : vbroadcastsd(spare, number);
        } else if (must_load) {
            vmovaps(spare, vector(base_of(operand), operand.offset, j));
        } else {
            return emit(vector(base_of(operand), operand.offset, j));
        }
        emit(spare);
    }

    void execute(const LaneInstruction& step) {
        if (step.code == Code::exp) return exponentials();
        if (step.code == Code::call) return call_rare(step);
        if (step.code == Code::output) return output(step.a.offset);
        for (int j = 0; j < count_; ++j) {
            const Ymm x(j);
            switch (step.code) {
                case Code::keep: vmovaps(vector(work_, step.a.offset, j), x); break;
                case Code::negate: vxorps(x, x, constant(-Real(0))); break;
                case Code::sqrt: PACKED(vsqrt, x, x); break;
                case Code::abs:
                    vmovaps(ymm14, constant(-Real(0)));
                    vandnps(x, ymm14, x);
                    break;
                default: step.code >= Code::times_plus ? fused(step, j) : binary(step, j);
            }
        }
    }

    void binary(const LaneInstruction& step, int j) {
        const Ymm x(j), &first = ymm14;
        const bool is_first = step.code == Code::subtract_from || step.code == Code::divide_into ||
                              step.code == Code::min || step.code == Code::max;
        with(step.a, j, first, is_first, [&](const Xbyak::Operand& a) {
            switch (step.code) {
                case Code::load: return vmovaps(x, a);
                case Code::add: return PACKED(vadd, x, x, a);
                case Code::subtract: return PACKED(vsub, x, x, a);
                case Code::subtract_from: return PACKED(vsub, x, first, x);
                case Code::multiply: return PACKED(vmul, x, x, a);
                case Code::divide: return PACKED(vdiv, x, x, a);
                case Code::divide_into: return PACKED(vdiv, x, first, x);
                case Code::min: return PACKED(vmin, x, first, x);
                case Code::max: return PACKED(vmax, x, first, x);
                case Code::less: PACKED(vcmplt_oq, x, x, a); break;
                default: PACKED(vcmple_oq, x, x, a);
            }
            vandps(x, x, constant(1));
        });
    }

    void fused(LaneInstruction step, int j) {
        const Ymm x(j), &b = ymm15;
        // Only a may stay in memory.
        if (step.code >= Code::plus_product && step.a.place == Storage::uniform)
            std::swap(step.a, step.b);
        with(step.b, j, b, true, [](const auto&) {});
        with(step.a, j, ymm14, false, [&](const Xbyak::Operand& a) {
            switch (step.code) {
                case Code::times_plus: return PACKED(vfmadd132, x, b, a);
                case Code::times_minus: return PACKED(vfmsub132, x, b, a);
                case Code::minus_times: return PACKED(vfnmadd132, x, b, a);
                case Code::plus_product: return PACKED(vfmadd231, x, b, a);
                case Code::product_minus: return PACKED(vfmsub231, x, b, a);
                default: return PACKED(vfnmadd231, x, b, a);
            }
        });
    }

    void output(std::size_t offset) {
        Xbyak::Label plain, done;
        test(h_, h_);
        jz(plain, T_NEAR);
        vmovaps(ymm15, constant(lowest_present<Real>));
        for (int j = 0; j < count_; ++j) {
            PACKED(vmul, ymm14, Ymm(j), vector(h_, 0, j));
            PACKED(vcmpgt_oq, ymm13, ymm15, vector(in_, offset, j));
            vandnps(ymm14, ymm13, ymm14);
            vmovaps(vector(out_, offset, j), ymm14);
        }
        jmp(done, T_NEAR);
        L(plain);
        for (int j = 0; j < count_; ++j) vmovaps(vector(out_, offset, j), Ymm(j));
        L(done);
    }

    /// See `exponentials` in vector_math-inl.hpp.
    void exponentials() {
        using Constants = Approximations<Real>;
        const Ymm& c = ymm15;
        const auto stage = [&](Real value, const auto& emit) {
            vmovaps(c, constant(value));
            for (int j = 0; j < count_; ++j) emit(Ymm(j), Ymm(4 + j), Ymm(8 + j));
        };
        stage(Constants::least_logarithm, [&](Ymm x, Ymm, Ymm) { PACKED(vmax, x, c, x); });
        stage(Constants::largest_logarithm, [&](Ymm x, Ymm, Ymm) { PACKED(vmin, x, c, x); });
        vmovaps(ymm14, constant(Constants::exponent_shifter));
        stage(std::numbers::log2e_v<Real>, [&](Ymm x, Ymm power, Ymm n) {
            vmovaps(power, ymm14);
            PACKED(vfmadd231, power, x, c);
            PACKED(vsub, n, power, ymm14);
            is_single ? vpslld(power, power, 23) : vpsllq(power, power, 52);
        });
        for (const Real part : Constants::parts_of_ln2)
            stage(part, [&](Ymm x, Ymm, Ymm n) { PACKED(vfnmadd231, x, n, c); });
        for (std::size_t k = 0; k < Constants::exp.size(); ++k) {
            stage(Constants::exp[k], [&](Ymm x, Ymm, Ymm sum) {
                k == 0 ? vmovaps(sum, c) : PACKED(vfmadd213, sum, x, c);
            });
        }
        for (int j = 0; j < count_; ++j) PACKED(vmul, Ymm(j), Ymm(8 + j), Ymm(4 + j));
    }

    void call_rare(const LaneInstruction& step) {
        const std::size_t spare = program_.work_rows * lane_count;
        for (int j = 0; j < count_; ++j) vmovaps(vector(work_, spare, j), Ymm(j));
        mov(edi, static_cast<std::uint32_t>(step.op));
        mov(esi, count_ * vector_lanes);
        lea(rdx, ptr[work_ + spare * sizeof(Real)]);
        lea(rcx, ptr[base_of(step.a) + step.a.offset * sizeof(Real)]);
        mov(r8d, step.a.place == Storage::uniform ? 0 : 1);
        vzeroupper();
        call_function(rare_);
        for (int j = 0; j < count_; ++j) vmovaps(Ymm(j), vector(work_, spare, j));
    }

    const LaneProgram& program_;
    RareOperation<Real>* rare_;
    const Xbyak::Reg64 in_ = rbx, work_ = rbp, uniforms_ = r12, h_ = r13, out_ = r14, left_ = r15;
    int count_ = 0;
    std::list<std::pair<Bytes, Xbyak::Label>> constants_;
};

#undef PACKED

}  // namespace

template <class Real>
NativeCode<LaneFunction<Real>> translate(const LaneProgram& program, RareOperation<Real>* rare) {
    return NativeAssembler::write<LaneFunction<Real>, VectorWriter<Real>>(program, rare);
}
#else
template <class Real>
NativeCode<LaneFunction<Real>> translate(const LaneProgram& /*program*/,
                                         RareOperation<Real>* /*rare*/) {
    return {};
}
#endif

template NativeCode<LaneFunction<double>> translate(const LaneProgram&, RareOperation<double>*);
template NativeCode<LaneFunction<float>> translate(const LaneProgram&, RareOperation<float>*);

}  // namespace omegamap
