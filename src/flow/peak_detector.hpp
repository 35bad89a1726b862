#pragma once

#include <span>

#include "flow/steep_terms.hpp"

namespace omegamap {

class Field;

/// An error estimate sees the rates at the stages only, so where they are flat a step can jump
/// over a narrow peak. This looks for one all along the chord of a step: in the rates, and in their
/// steep terms.
class PeakDetector {
public:
    /// Both must outlive the detector. The field has no tangent vectors.
    PeakDetector(Field& field, Meter& meter);
    PeakDetector(const PeakDetector&) = delete;
    PeakDetector& operator=(const PeakDetector&) = delete;
    ~PeakDetector() = default;

    void bind(std::span<const double> parameters);
    /// Whether somewhere on the chord a rate or a term stands out from those near it, by more than
    /// a smooth one could.
    bool finds_peak(const State& from, const State& to, double t, double h);

private:
    Field* field_;
    Meter* meter_;
    bool is_gentle_;
    Tape term_tape_;
    ChordSearch rates_;
    SteepTermSearch terms_;
    State origin_, change_, floors_;
};

}  // namespace omegamap
