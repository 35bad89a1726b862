#pragma once

#if OMEGAMAP_XBYAK
#include <xbyak/xbyak.h>

#include "flow/native/native_code.hpp"

namespace omegamap {

/// Its memory is never writable and executable at once.
class NativeAssembler : public Xbyak::CodeGenerator {
public:
    explicit NativeAssembler(std::size_t bytes) : CodeGenerator(bytes, Xbyak::DontSetProtectRWE) {}

    /// What a `Writer`, a class derived from this one, makes of the arguments.
    template <class Function, class Writer>
    static NativeCode<Function> write(const auto&... arguments) try {
        struct Owner {
            std::unique_ptr<Writer> writer;
            Function* entry;
        };
        auto writer = std::make_unique<Writer>(arguments...);
        writer->setProtectModeRE();
        auto* const entry = writer->template getCode<Function*>();
        const auto owner = std::make_shared<Owner>(Owner{std::move(writer), entry});
        return {owner, &owner->entry};
    } catch (const Xbyak::Error&) {
        return {};
    }

protected:
    template <class Function>
    void call_function(Function* function) {
        mov(rax, reinterpret_cast<std::uintptr_t>(function));
        call(rax);
    }
};

}  // namespace omegamap
#endif
