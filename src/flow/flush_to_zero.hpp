#pragma once

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

namespace omegamap {

/// While it lives, this thread rounds subnormal results to 0. Densities pass through that range
/// in every deep dip, where they no longer matter and x86 takes a hundred cycles an operation.
class FlushToZero {
public:
#if defined(__SSE2__)
    FlushToZero() { _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON); }
    ~FlushToZero() { _MM_SET_FLUSH_ZERO_MODE(saved_); }
#else
    FlushToZero() {}
#endif
    FlushToZero(const FlushToZero&) = delete;
    FlushToZero& operator=(const FlushToZero&) = delete;

#if defined(__SSE2__)
private:
    unsigned saved_ = _MM_GET_FLUSH_ZERO_MODE();
#endif
};

}  // namespace omegamap
