// Ordinary differential equations: starts in SIMD lanes, dense linear algebra, proved ellipsoids.
#pragma once

#include <array>

#include "flow/ensemble_integrator.hpp"
#include "outcome/periodic/interval_builder.hpp"

namespace omegamap {

class OdeSystem final : public DynamicalSystem {
public:
    OdeSystem(Equations equations, const Numerics& settings, Meter& work);

    EnsembleIntegrator integrator;

    /// That of the system with one or two tangent vectors.
    EnsembleIntegrator& variational(std::size_t vectors);
    /// A state of that system; the vectors span only the variables of `alive`.
    State with_frame(const State& y, Mask alive, std::size_t vectors) const;

    /// Whether a steady state is far out, or at a limit of exp or tanh, where terms are rounded
    /// away.
    bool is_held_by_rounding(const SteadyState& steady);

    /// `steady_state_near` and `spectrum`, without regard to switches.
    std::optional<SteadyState> smooth_steady_state_near(const State& y);
    std::optional<Linearisation> smooth_spectrum(const SteadyState& steady);

    bool bind(std::span<const double> parameters, const Forcing& forcing,
              const Precautions& precautions) override;
    std::unique_ptr<DynamicalSystem> with_distances(Mask boundaries) override {
        return std::make_unique<OdeSystem>(equations().with_distances(boundaries), numerics, meter);
    }
    void draw(const StartBox& box, const Starts& starts, std::size_t number, State& y) override {
        box.draw(starts.seed, starts.point, number, y);
    }
    Field& field() override { return integrator.field(); }

    void advance(std::span<Orbit* const> orbits, const Events& events, double tolerance,
                 std::uint64_t work) override {
        integrator.run(orbits, events, tolerance, work);
    }
    void follow(Orbit& orbit, const Events& events, double tolerance, std::uint64_t work,
                const Stepped& stepped) override {
        integrator.follow(orbit, events, tolerance, work, stepped);
    }
    /// Rough steps would drift across the levels of a total, and away from a protected distance.
    RoughIntegrator* rough() override {
        return field().has_totals || equations().distances != 0 ? nullptr : integrator.rough();
    }
    Event crossing(const Step& step, const Section& section) override {
        return integrator.scalar().crossing(step, section);
    }
    double locate(const Step& step, const Section& section, State& y) override;
    State rates(const State& y, double t) override { return field().rates(y, t); }

    State with_tangent(const State& y) override { return with_frame(y, face_of(y).alive, 1); }
    void advance_with_tangents(std::span<Orbit* const> orbits, const Events& events,
                               double tolerance, std::uint64_t work) override {
        variational(1).run(orbits, events, tolerance, work);
    }
    std::optional<SteadyState> steady_state_near(const State& y) override;
    std::optional<Linearisation> spectrum(const SteadyState& steady) override;
    std::optional<Cycle> cycle_near(Cycle guess, const State* centre) override;
    Mask free_variables(const ReturnMap& map, const Face& face) const override {
        return forced() ? face.alive : face.alive & ~bit(map.section.variable);
    }

    std::optional<Measurement> measure(const ReturnMap& map, const Face& face, const State& y,
                                       Motion motion) override;
    double exponent(const Cycle& cycle, const Measurement& measured) override;
    Trace trajectory(State start, double duration, std::size_t samples) override;

    void open(Catalogue& catalogue, const std::vector<Orbit>& orbits) override;
    Stability enclose(const SteadyState& steady, const Linearisation& spectrum) override;
    bool enclose(std::size_t attractor, const Cycle& cycle, const std::optional<Invasion>& invasion,
                 const State* centre) override;
    void end_round() override { intervals_->tighten(); }

    bool guards_fold(const Cycle& cycle, bool lingers,
                     const std::function<bool()>& is_new) override;
    bool may_move_on(const SteadyState& steady) override;
    void check_paths(std::span<const Arrival> arrivals,
                     const std::function<State(const Orbit&)>& draw) override;

private:
    std::array<std::unique_ptr<EnsembleIntegrator>, 2> variational_;
    std::vector<Mask> conserved_;
    Catalogue* catalogue_ = nullptr;
    std::unique_ptr<IntervalBuilder> intervals_;
};

}  // namespace omegamap
