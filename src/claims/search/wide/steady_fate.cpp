#include <algorithm>
#include <cmath>
#include <utility>

#include "claims/search/wide/fate.hpp"

namespace omegamap::wide {
namespace {

constexpr int steps_in_window = 8;
/// A coordinate that moves less in a window may be stationary; Newton's method then decides.
constexpr double least_motion = 1e-8;
/// Near a simple root its third correction is below this. Near a double one it is only halved.
constexpr double converged_correction = 1e-20;
/// An eigenvalue within this share of the Jacobian's size is 0.
constexpr double zero_eigenvalue = 1e-13;
/// With such an eigenvalue a coordinate must move less than the first of these, a thousand times
/// the fine orbit's errors, in a window as long as the second times the fastest time scale.
constexpr double stillness = 1e-14, still_time_scales = 1e6;
/// A window this much shorter than the orbit is old shows a limit that is reached in finite time.
constexpr long double vanishing_window = 1e-20L;
/// When one coordinate is this far, there is no waiting for slower ones to get to `far_position`.
constexpr long double impatient_position = 1e9L;
/// A million times the start box: the least at which a slower one counts as escaping.
constexpr long double large_position = 14;
/// A signed variable that oscillates has no drift, and counts as escaping at 1e434.
constexpr long double oscillating_escape = 1000;
/// Further along the drift, a stationary coordinate may move by this much in a window.
constexpr double motion_along_drift = 1e-6;
/// In a blow-up the others are not at rest but only outrun. A push on them that does not vanish
/// adds up over the e-folds, as when a booming predator eats all of a huge prey, and may end the
/// boom.
constexpr double vanished_push = 1e-100;
/// A blow-up that would not last is given so many more windows. Its end may be a billion steps
/// away.
constexpr int most_failed_blow_ups = 8;
/// Between the last two shifts, a drift's rate stays, rises, or falls as that of a power of t does.
/// If it keeps a share of itself within these, it is on its way to 0 further out.
constexpr long double least_fading = 1e-3L, most_fading = 1 - 1e-6L;

class SteadyTest {
public:
    explicit SteadyTest(OrbitPair& pair) : pair_(pair), system_(pair.system) {}

    Attractor run(bool must_escape) {
        const long double start_height = std::max(height(), 0.0L);
        bool has_boomed = false;
        while (true) {
            watch();
            // A boom that has ended is what was taken for an escape.
            has_boomed = has_boomed || height() > start_height + large_position;
            if (must_escape && has_boomed && height() < start_height) throw Inconclusive{};
            if (auto found = conclude()) return std::move(*found);
        }
    }

private:
    /// The position of the largest population.
    long double height() const {
        const Position position = pair_.fine->position();
        long double most = -HUGE_VALL;
        for (std::size_t i = 0; i < position.size(); ++i) {
            if (!system_.is_signed[i]) most = std::max(most, position[i]);
        }
        return most;
    }

    void watch() {
        const Position before = pair_.fine->position();
        duration_ = 0;
        for (int k = 0; k < steps_in_window; ++k) duration_ += pair_.step();
        now_ = pair_.fine->position();
        change_ = displacement(before, now_, present_);
        stationary_ = present_;
        for (std::size_t i = 0; i < now_.size(); ++i) {
            if (std::abs(change_(Eigen::Index(i))) > least_motion) stationary_ &= ~only(i);
        }
        drift_ = within(change_, ~stationary_);
    }

    std::optional<Attractor> conclude() {
        bool all_far = true, any_far = false, escapes = false;
        bool is_impatient = duration_ < vanishing_window * pair_.time();
        const bool is_sudden = is_impatient;
        for (std::size_t i = 0; i < now_.size(); ++i) {
            const double drift = drift_(Eigen::Index(i));
            if (drift == 0) continue;
            const long double outward = drift > 0 ? now_[i] : -now_[i];
            all_far = all_far && outward > far_position;
            any_far = any_far || outward > far_position;
            is_impatient = is_impatient || outward > impatient_position;
            escapes = escapes || (outward > large_position && (drift > 0 || system_.is_signed[i]));
        }
        if (oscillates_away()) return infinity_of(system_, Vector::Zero(drift_.size()));
        if (!all_far && !(escapes && any_far && is_impatient)) return {};
        const std::unique_ptr<Orbit> orbit = pair_.fine->clone();
        const Motion motion = is_sudden ? Motion::none : settle(*orbit);
        if (motion == Motion::none && !is_sudden) return {};
        if (!drift_lasts(*orbit, is_sudden)) {
            if (is_sudden && escapes && ++failed_blow_ups_ > most_failed_blow_ups)
                throw Inconclusive{};
            return {};
        }
        if (escapes) return infinity_of(system_, drift_);
        if (is_sudden) return remove_the_dying(), std::nullopt;
        Attractor found = attractor_of(system_, Motion::steady, stationary_);
        found.motion = motion;
        add_sample(system_, found, *orbit, 0);
        return found;
    }

    bool oscillates_away() const {
        bool any = false;
        for (std::size_t i = 0; i < now_.size(); ++i) {
            const long double size = system_.is_signed[i] ? std::abs(now_[i]) : 0;
            any = any || size > oscillating_escape;
            if (size < far_position && std::abs(change_(Eigen::Index(i))) > stillness) return false;
        }
        return any;
    }

    /// They reach 0 in finite time, and the others go on.
    void remove_the_dying() {
        for (std::size_t i = 0; i < now_.size(); ++i) {
            if (drift_(Eigen::Index(i)) == 0) continue;
            pair_.coarse->remove(i);
            pair_.fine->remove(i);
            present_ &= ~only(i);
        }
    }

    /// Steady or neutral if the stationary coordinates are at a stable state. Moves them to it.
    Motion settle(Orbit& orbit) const {
        const Scaled<Matrix> whole = orbit.jacobian();
        // The others decay in this block, at its own scale.
        const double size = within(whole.shape, stationary_, 0).cwiseAbs().maxCoeff();
        const bool is_empty = within(Vector::Ones(drift_.size()).eval(), stationary_).isZero();
        if (is_empty) return Motion::steady;
        const auto parts = diagonalise(within(whole.shape, stationary_, -size), false);
        if (!parts) return Motion::none;
        const double growth =
            std::ranges::max(parts->values, {}, [](auto z) { return z.real(); }).real();
        if (growth > zero_eigenvalue) return Motion::none;
        if (growth >= -zero_eigenvalue) {
            const long double fastest = std::max(whole.size, orbit.velocity().size);
            const bool is_still = largest(within(change_, stationary_)) < stillness &&
                                  (fastest == 0 || duration_ * fastest > still_time_scales);
            return is_still ? Motion::neutral : Motion::none;
        }
        double correction = 0;
        for (int k = 0; k < 3; ++k) {
            const Scaled<Matrix> slopes = orbit.jacobian();
            const Scaled<Vector> rates = orbit.velocity();
            const Vector step =
                -static_cast<double>(rates.size / slopes.size) *
                solve(within(slopes.shape, stationary_, 1), within(rates.shape, stationary_));
            correction = largest(step);
            if (correction > least_motion) return Motion::none;
            orbit.shift(as_position(step));
        }
        return correction < converged_correction ? Motion::steady : Motion::none;
    }

    /// Whether, however far the drift goes on, it keeps its direction and leaves the others alone.
    bool drift_lasts(const Orbit& orbit, bool is_sudden) const {
        Eigen::Index lead = 0;
        const double stride = drift_.cwiseAbs().maxCoeff(&lead);
        long double rate = 0, kept = 1;
        double push = 0;  // on the others, for each e-fold of the lead
        const auto lasts = [&](const Position& shift) {
            const std::unique_ptr<Orbit> further = orbit.clone();
            further->shift(shift);
            const auto [rates, size] = further->velocity();
            const long double last = std::exchange(rate, size * rates(lead));
            kept = rate / last;
            for (Eigen::Index i = 0; i < rates.size(); ++i) {
                if (drift_(i) != 0 && !(drift_(i) > 0 ? rates(i) > 0 : rates(i) < 0)) return false;
            }
            const double others = largest(within(rates, stationary_));
            push = others / std::abs(rates(lead));
            return others * stride <= motion_along_drift * std::abs(rates(lead));
        };
        return std::ranges::all_of(shifts_along(system_, drift_), lasts) &&
               !(kept > least_fading && kept < most_fading) && !(is_sudden && push > vanished_push);
    }

    OrbitPair& pair_;
    const System& system_;
    std::uint64_t present_ = ~0ULL;  ///< not removed
    int failed_blow_ups_ = 0;

    // Of the last window.
    long double duration_ = 0;
    Position now_;
    Vector change_;
    std::uint64_t stationary_ = 0;
    Vector drift_;  ///< the change of those that are not stationary
};

}  // namespace

Attractor steady_fate(OrbitPair& pair, const Attractor& claimed) {
    return SteadyTest(pair).run(claimed.outcome == Outcome::unbounded);
}

}  // namespace omegamap::wide
