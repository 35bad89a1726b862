#include "flow/peak_detector.hpp"

#include "flow/switches/pieces.hpp"

namespace omegamap {
namespace {

/// A peak does not count if it would move a component by less than this, were it as wide as the
/// step.
constexpr double least_peak_motion = 1e-7;

}  // namespace

PeakDetector::PeakDetector(Field& field, Meter& meter)
    : field_(&field),
      meter_(&meter),
      is_gentle_(!field.system().forced() && is_gentle(field.system().equations())),
      term_tape_(steep_terms(field.system().equations(), field.system().equations().populations)),
      rates_(field.system().rates(), meter),
      terms_(term_tape_, meter) {}

void PeakDetector::bind(std::span<const double> parameters) {
    rates_.bind(parameters);
    terms_.bind(parameters);
}

bool PeakDetector::finds_peak(const State& from, const State& to, double t, double h) {
    if (Pieces* const pieces = field_->pieces())
        return pieces->current(from.data(), t).peak_detector(*meter_).finds_peak(from, to, t, h);
    constexpr double ignored = std::numeric_limits<double>::infinity();
    const std::size_t n = from.size();
    origin_ = from;
    change_.resize(n);
    floors_.resize(n);
    for (std::size_t i = 0; i < n; ++i) {
        change_[i] = to[i] - from[i];
        floors_[i] =
            from[i] < absent_below ? ignored : least_peak_motion * field_->weight(i, from[i]) / h;
    }
    origin_.push_back(t);
    change_.push_back(h);
    rates_.lay(origin_, change_);
    // The tails of a gentle peak would show, and samples cost far less than enclosures.
    if (is_gentle_ && rates_.is_parabolic(floors_)) return false;
    return rates_.finds_peak(floors_) || terms_.finds_peak(origin_, change_);
}

}  // namespace omegamap
