#include "flow/field.hpp"

#include <algorithm>

#include "flow/switches/pieces.hpp"

namespace omegamap {
namespace {

/// A logarithm's error is absolute, until it is so deep that rounding would exceed the tolerance.
constexpr double logarithm_relative = 1e-3;
/// Taylor vectors give exponents, which need three digits fewer than states.
constexpr double frame_floor = 1e3;
/// Their rates jump at a kink, which a step could resolve to that only by dozens of rejections.
constexpr double kinked_frame_floor = 1e6;
/// Enough power iterations to tell a stiff Jacobian within a factor of two.
constexpr int power_iterations = 4;

}  // namespace

Field::Field(System& system)
    : system_(&system),
      rates_(system.rates()),
      floor_(size(), system.equations().has_kinks() ? kinked_frame_floor : frame_floor),
      relative_(size(), logarithm_relative),
      probe_(size()),
      image_(size()) {
    if (!system.equations().boundaries.empty()) {
        boundaries_ = std::make_unique<BoundaryMonitor>(system.equations());
    }
}

Field::~Field() = default;

void Field::find_pieces() {
    Equations equations = system_->equations();
    auto switches = find_switches(equations);
    if (!switches.empty())
        pieces_ = std::make_unique<Pieces>(*this, std::move(equations), std::move(switches));
}

Field& Field::smooth_at(const State& y) {
    return pieces_ ? pieces_->field_at(y.data(), 0, true) : *this;
}

void Field::bind(std::span<const double> parameters, const Forcing& forcing,
                 std::span<const double> units) {
    parameters_.assign(parameters.begin(), parameters.end());
    rates_.bind(parameters);
    if (boundaries_) boundaries_->bind(parameters, units);
    slopes_bound_ = false;
    forcing_ = system_->forced() ? forcing : Forcing{};
    for (std::size_t i = 0; i < system_->variables(); ++i) {
        floor_[i] = system_->is_population(i) ? 1 : units[i];
        relative_[i] = system_->is_population(i) ? logarithm_relative : 1;
    }
    if (pieces_) pieces_->bind();
}

void Field::rates(const double* y, double t, double* f) {
    if (pieces_) return pieces_->field_at(y, t, false).rates(y, t, f);
    const std::size_t n = size();
    for (std::size_t i = 0; i < n; ++i) rates_.input(i) = y[i];
    rates_.input(n) = t;
    rates_.run();
    for (std::size_t i = 0; i < n; ++i) f[i] = y[i] < absent_below ? 0 : rates_.output(i);
}

State Field::rates(const State& y, double t) {
    State f(size());
    rates(y.data(), t, f.data());
    return f;
}

const std::vector<double>& Field::slopes(const double* y, double t) {
    if (pieces_) return jacobian_ = pieces_->field_at(y, t, true).slopes(y, t);
    const std::size_t n = size();
    if (!slopes_) {
        slopes_ = std::make_unique<NativeEvaluator>(system_->slopes());
        jacobian_.resize(n * (n + 1));
    }
    NativeEvaluator& slopes = *slopes_;
    if (!slopes_bound_) slopes.bind(parameters_);
    slopes_bound_ = true;
    for (std::size_t i = 0; i < n; ++i) slopes.input(i) = y[i];
    slopes.input(n) = t;
    slopes.run();
    for (std::size_t i = 0, k = 0; i < n; ++i) {
        for (std::size_t j = 0; j <= n; ++j, ++k) {
            const bool left_out = y[i] < absent_below || (j < n && y[j] < absent_below);
            jacobian_[k] = left_out ? 0 : slopes.output(k);
        }
    }
    return jacobian_;
}

double Field::spectral_radius() {
    const std::size_t n = size();
    // Any start will do that no symmetry of a model makes an eigenvector.
    for (std::size_t i = 0; i < n; ++i)
        probe_[i] = (i % 2 == 0 ? 1 : -0.7) / static_cast<double>(i + 1);
    double gain = 0;
    double previous = 0;
    for (int k = 0; k < power_iterations; ++k) {
        previous = gain;
        gain = 0;
        for (std::size_t i = 0; i < n; ++i) {
            image_[i] = 0;
            for (std::size_t j = 0; j < n; ++j) image_[i] += jacobian_[i * (n + 1) + j] * probe_[j];
            gain = std::max(gain, std::abs(image_[i]));
        }
        if (!(gain > 0)) return 0;
        for (std::size_t i = 0; i < n; ++i) probe_[i] = image_[i] / gain;
    }
    return std::sqrt(gain * previous);  // two iterations, since a complex pair alternates
}

}  // namespace omegamap
