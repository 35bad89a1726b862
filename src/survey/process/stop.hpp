// Why a job ends early: a signal, or its time is up.
#pragma once

#include <limits>

#include "outcome/classifier.hpp"

namespace omegamap {

/// From now on USR1, TERM and INT ask for a stop. A second INT ends the process.
void catch_stop_signals();

/// From now on they end the process again.
void release_stop_signals();

/// Whether such a signal has come. Any thread may ask.
bool has_stop_signal();

/// True once such a signal has come or `seconds` have passed. Ranks may disagree on it.
Interrupt stop_after(double seconds = std::numeric_limits<double>::infinity());

}  // namespace omegamap
