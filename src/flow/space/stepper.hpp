// Steps of a reaction-diffusion system, for one start in each lane and with a step size for each.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "flow/meter.hpp"
#include "flow/space/terms.hpp"
#include "flow/step.hpp"

namespace omegamap {

/// A state in space: variable i in a cell is exp(levels[i]) * shapes[i * cells + cell]. Only
/// factored populations have a level other than 0, and so they can dip to any depth.
struct Profiles {
    std::vector<double> levels, shapes;

    std::size_t cells() const { return shapes.size() / levels.size(); }
    std::span<const double> shape(std::size_t i) const { return {&shapes[i * cells()], cells()}; }
    double mean_shape(std::size_t i) const;
    /// In the model's own variables, [variable][cell].
    std::vector<double> values() const;
};

/// A step errs by at most this share of what a variable moves in it. An orbit then slows down
/// before a state that attracts from one side only, and is not carried through by its errors.
inline constexpr double error_per_motion = 1e-2;
/// An error below this share of a variable's size may be rounding, which no step avoids.
inline constexpr double rounding_error = 1e-12;

/// Kennedy and Carpenter's additive Runge-Kutta pair ARK4(3)6L[2]SA: diffusion is implicit and
/// L-stable, reaction explicit. The growth of a factored population as a whole, at the rate that
/// it has when the step begins, is taken out as an integrating factor. Errors are relative in
/// every cell, and small against the step's own motion. No lane's result depends on the others.
class SpaceStepper {
public:
    /// Both must outlive the stepper.
    SpaceStepper(const Reaction& reaction, Meter& meter);

    /// Errors in a signed variable are measured against its unit.
    void bind(const SpaceGrid& grid, std::span<const double> units);
    void load(std::size_t lane, const Profiles& state, double t);

    /// Tries a step in every lane; h = 0 leaves one idle.
    void attempt(const Pack& h, const Pack& tolerance);
    /// The trial step's error over the tolerance; infinite if anything is not finite.
    double ratio(std::size_t lane) const { return ratio_[lane]; }
    /// Moves the lanes where `chosen` is positive to the end of the trial step.
    void commit(const Pack& chosen);

    double time(std::size_t lane) const { return t_[lane]; }
    void set_time(std::size_t lane, double t) { t_[lane] = t; }
    Profiles state(std::size_t lane) const { return unpacked(lane, levels_, shapes_); }
    Profiles trial(std::size_t lane) const { return unpacked(lane, trial_levels_, trial_); }

    /// A variable's mean over space, as a logarithm if it is a population.
    double mean_level(std::size_t lane, std::size_t i) const { return mean_level_[i][lane]; }
    double trial_mean_level(std::size_t lane, std::size_t i) const {
        return trial_mean_level_[i][lane];
    }
    double mean_level_of(const Profiles& state, std::size_t i) const;
    /// Whether the trial step takes that across a section, and at what share of the step.
    bool crosses(std::size_t lane, const Section& section) const {
        return section.crossed(mean_level(lane, section.variable),
                               trial_mean_level(lane, section.variable));
    }
    double fraction_at(std::size_t lane, const Section& section) const;
    /// The largest |value| of a variable after the trial step.
    double peak(std::size_t lane, std::size_t i) const;
    double log_peak(std::size_t lane, std::size_t i) const;
    /// The rate of change of a mean level where the trial step begins.
    double mean_level_slope(std::size_t lane, std::size_t i) const;

    /// One cell of the trial step.
    struct CellStep {
        double before, after, error;
    };
    /// In units of exp(level) at each end.
    CellStep shape_step(std::size_t lane, std::size_t i, std::size_t cell) const {
        const std::size_t k = i * cells_ + cell;
        return {shapes_[k][lane], trial_[k][lane], right_[k][lane]};
    }
    double level(std::size_t lane, std::size_t i) const { return levels_[i][lane]; }
    double trial_level(std::size_t lane, std::size_t i) const { return trial_levels_[i][lane]; }

private:
    static constexpr std::size_t stages = 6;

    void begin();
    void stage(std::size_t s);
    void react(std::size_t s, const Packs& shapes);
    void finish(const Pack& tolerance);
    void judge(std::size_t i, PackedVerdict& verdict);
    Pack mean(const Packs& profiles, std::size_t i) const;
    double mean_level_at(std::size_t i, double level, double mean) const;
    void normalise(std::size_t lane, std::size_t i);
    Profiles unpacked(std::size_t lane, const Packs& levels, const Packs& shapes) const;

    const Reaction* reaction_;
    Meter* meter_;
    SpaceKernels kernels_ = best_space_kernels();
    PackedReaction terms_;
    std::vector<PackedDiffusion> diffusion_;
    std::size_t cells_ = 0;
    std::vector<double> units_, losses_;
    std::vector<double> error_weights_;  ///< per variable and cell
    Pack t_{}, h_{}, ratio_{};
    // Per variable. `growth_` is the rate in the integrating factor.
    Packs levels_, trial_levels_, mean_level_, trial_mean_level_, means_, slopes_, trial_means_,
        peaks_;
    Packs growth_, scales_, shifts_;
    // Per variable and cell.
    Packs shapes_, trial_, right_;
    std::array<Packs, stages> reacted_, diffused_;
};

/// The factor by which a step with this error ratio is changed for the next try.
double next_step_factor(double ratio);

}  // namespace omegamap
