#pragma once

#include <cstdint>
#include <span>

#include "flow/integrator.hpp"
#include "flow/rough_integrator.hpp"
#include "model/numerics.hpp"

namespace omegamap {

/// Everything that moves states of one system: orbits go in lanes, and one at a time with the
/// Rosenbrock stepper for as long as that is the cheaper way.
class EnsembleIntegrator {
public:
    /// For a `second_opinion`, `run` uses the other explicit pair.
    EnsembleIntegrator(System system, Meter& meter, const Numerics& numerics);
    EnsembleIntegrator(const EnsembleIntegrator&) = delete;
    EnsembleIntegrator& operator=(const EnsembleIntegrator&) = delete;

    Field& field() { return field_; }
    const Equations& equations() const { return system_.equations(); }
    /// Bound to the field's parameters.
    PeakDetector& peak_detector();
    /// Whether to check every step for a peak between its stages. Orbits then go one at a time.
    void check_every_step(bool check);
    bool checks_every_step() const { return checks_steps_; }
    /// Free for the caller: `run` and `follow` use another.
    Integrator& scalar() { return scalar_; }
    /// Null if these equations need precise steps.
    RoughIntegrator* rough();

    /// Follows each orbit until it halts or has had about `work` more.
    void run(std::span<Orbit* const> orbits, const Events& events, double tolerance,
             std::uint64_t work);
    /// The same for one orbit alone. `stepped` sees each step and may end the run with false.
    void follow(Orbit& orbit, const Events& events, double tolerance, std::uint64_t work,
                const std::function<bool(const Step&)>& stepped = {}, bool stiff = false);

private:
    void try_stiff(Orbit& orbit, const Events& events, double tolerance, std::uint64_t work,
                   double gain);
    Halt examine(Orbit& orbit, const Events& events, const Step& step) const;

    System system_;
    Meter* meter_;
    Pair pair_;
    bool use_lanes_;
    bool has_long_steps_;  ///< whether the eighth order is on offer beside `pair_`
    bool takes_densities_;
    bool checks_steps_ = false;
    Field field_;
    std::optional<PeakDetector> peaks_;
    Integrator scalar_, lone_;
    Lanes<double> lanes_, eighth_order_;
    std::optional<RoughIntegrator> rough_;
};

}  // namespace omegamap
