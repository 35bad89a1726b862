#include "claims/search/optimiser/evolution_strategy.hpp"

namespace omegamap {
namespace {

/// About one step in five should succeed, judged over the last dozen.
constexpr double wanted_success = 2.0 / 11;
constexpr double success_memory = 1.0 / 12;
/// This share of proposals redraws one coordinate instead, which crosses plateaus and valleys.
constexpr double leap_chance = 0.1;
/// Learning a shape takes some n^2 steps, so with more parameters the steps stay round.
constexpr std::size_t most_shaped = 32;

}  // namespace

EvolutionStrategy::EvolutionStrategy(Unit start)
    : position_(std::move(start)),
      shape_(position_.size() <= most_shaped ? position_.size() * position_.size() : 0),
      success_rate_(wanted_success) {
    for (std::size_t i = 0; i < shape_.size(); i += position_.size() + 1) shape_[i] = 1;
}

Unit EvolutionStrategy::propose(RandomStream& random) {
    const std::size_t n = position_.size();
    proposal_ = position_;
    noise_.clear();
    if (random.chance(leap_chance)) {
        const std::size_t i = random.below(n);
        // Two in seven land on an end of the range, where extremes often are.
        proposal_[i] = std::clamp(1.4 * random.uniform() - 0.2, 0.0, 1.0);
        return proposal_;
    }
    for (std::size_t i = 0; i < n; ++i) noise_.push_back(random.normal());
    double length = 0;
    for (std::size_t i = 0; i < n; ++i) {
        const double step = size_ * (shape_.empty() ? noise_[i] : shaped(i));
        proposal_[i] = std::clamp(position_[i] + step, 0.0, 1.0);
        length = std::max(length, std::abs(step));
    }
    reach_ = std::lerp(reach_, length, 0.5);
    return proposal_;
}

void EvolutionStrategy::learn(bool better, bool no_worse) {
    if (no_worse) position_ = proposal_;
    if (noise_.empty()) return;
    success_rate_ = std::lerp(success_rate_, better ? 1.0 : 0.0, success_memory);
    const double damping = 1 + static_cast<double>(position_.size()) / 2;
    size_ *= std::exp((success_rate_ - wanted_success) / (damping * (1 - wanted_success)));
    if (reach_ > 0.5) size_ = std::min(size_, 1.0);
    if (better && !shape_.empty()) stretch();
}

double EvolutionStrategy::shaped(std::size_t i) const {
    double sum = 0;
    for (std::size_t j = 0; j < noise_.size(); ++j)
        sum += shape_[i * noise_.size() + j] * noise_[j];
    return sum;
}

/// A A' becomes (1 - c) A A' + c (A z)(A z)', by a rank-one change of A.
void EvolutionStrategy::stretch() {
    const std::size_t n = position_.size();
    const double c = 2 / static_cast<double>(n * n + 6);
    double square = 0;
    for (const double z : noise_) square += z * z;
    const double keep = std::sqrt(1 - c);
    const double gain = keep / square * (std::sqrt(1 + c * square / (1 - c)) - 1);
    for (std::size_t i = 0; i < n; ++i) {
        const double step = shaped(i);
        for (std::size_t j = 0; j < n; ++j) {
            shape_[i * n + j] = keep * shape_[i * n + j] + gain * step * noise_[j];
        }
    }
}

}  // namespace omegamap
