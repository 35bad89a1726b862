// The instruction sets that kernels are compiled for. Include this before Highway.
#pragma once

// Scalable vectors may be wider than a lane group, and SSSE3 adds nothing to the fallback.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
