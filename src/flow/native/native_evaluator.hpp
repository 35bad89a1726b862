#pragma once

#include "expr/evaluator.hpp"
#include "flow/native/native_code.hpp"

namespace omegamap {

/// An evaluator of doubles that turns to machine code once it is run often.
class NativeEvaluator : public Evaluator<double> {
public:
    explicit NativeEvaluator(const Tape& tape) : Evaluator(tape), source_(&tape) {}

    void run() {
        if (until_translation_ > 0 && --until_translation_ == 0) native_ = translate(*source_);
        native_ ? (*native_)(&input(0)) : Evaluator::run();
    }

private:
    const Tape* source_;
    NativeCode<void(double*)> native_;
    int until_translation_ = runs_before_translation;
};

}  // namespace omegamap
