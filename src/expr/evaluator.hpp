// Runs a tape on any number type.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "expr/tape.hpp"

namespace omegamap {

/// What a number type must give besides + - * / and the functions found by its namespace.
/// This version serves the built-in floating-point types; others specialise it.
template <class Number>
struct Arithmetic {
    static Number constant(const Constant& constant) { return Number(constant.value); }
    static Number less(const Number& a, const Number& b) { return Number(a < b ? 1 : 0); }
    static Number less_equal(const Number& a, const Number& b) { return Number(a <= b ? 1 : 0); }
    static Number equal(const Number& a, const Number& b) { return Number(a == b ? 1 : 0); }
};

template <class Number>
[[gnu::always_inline]] inline Number operate(Op op, const Number& a, const Number& b) {
    using std::abs, std::cos, std::exp, std::log, std::max, std::min, std::pow, std::sin, std::sqrt,
        std::tan, std::tanh;
    switch (op) {
        case Op::negate: return -a;
        case Op::exp: return exp(a);
        case Op::log: return log(a);
        case Op::sqrt: return sqrt(a);
        case Op::sin: return sin(a);
        case Op::cos: return cos(a);
        case Op::tan: return tan(a);
        case Op::tanh: return tanh(a);
        case Op::abs: return abs(a);
        case Op::add: return a + b;
        case Op::subtract: return a - b;
        case Op::multiply: return a * b;
        case Op::divide: return a / b;
        case Op::power: return pow(a, b);
        case Op::min: return min(a, b);
        case Op::max: return max(a, b);
        case Op::less: return Arithmetic<Number>::less(a, b);
        case Op::less_equal: return Arithmetic<Number>::less_equal(a, b);
        default: return Arithmetic<Number>::equal(a, b);
    }
}

/// The slots of one tape, which must outlive it. Call `bind`, set the varying inputs, `run`.
template <class Number>
class Evaluator {
public:
    explicit Evaluator(const Tape& tape) : tape_(&tape), slots_(tape.slots()) {
        for (std::size_t i = 0; i < tape.constants.size(); ++i) {
            slots_[tape.inputs + i] = Arithmetic<Number>::constant(tape.constants[i]);
        }
    }

    /// Sets the parameters and computes what depends on them alone.
    void bind(std::span<const Number> parameters) {
        std::copy(parameters.begin(), parameters.end(), slots_.data() + tape_->varying);
        execute(0, tape_->setup);
    }

    Number& input(std::size_t index) { return slots_[index]; }
    void run() { execute(tape_->setup, tape_->instructions.size()); }
    const Number& output(std::size_t index) const { return slots_[tape_->outputs[index]]; }
    const Number& slot(std::size_t index) const { return slots_[index]; }

private:
    void execute(std::size_t begin, std::size_t end) {
        Number* const slots = slots_.data();
        Number* const results = slots + tape_->first_result();
        const Operation* const instructions = tape_->instructions.data();
        for (std::size_t i = begin; i < end; ++i) {
            const Operation& step = instructions[i];
            results[i] = operate(step.op, slots[step.a], slots[step.b]);
        }
    }

    const Tape* tape_;
    std::vector<Number> slots_;
};

}  // namespace omegamap
